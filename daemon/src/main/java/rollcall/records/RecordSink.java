package rollcall.records;

import java.util.List;
import java.util.Optional;
import org.xbill.DNS.Name;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/** Follows the Resolver's table. It is called on the Resolver's thread and must not block. */
public interface RecordSink {
  /** A name is new or has changed. */
  void put(NameRecords entry);

  /** A name has gained an address whose first sign was this many milliseconds ago. */
  default void put(NameRecords entry, long age) {
    put(entry);
  }

  /** A name is free. */
  void remove(Name name);

  /** A host has these addresses and no name, unless the zone remembers one for it. */
  default void findFormerName(Mac mac, List<IpAddress> addresses) {}

  /** The entries so far hold all that this Agent has said. */
  default void onAgentStatus(AgentStatus status) {}

  /** The admin has decided about a host, and other Resolvers must follow. */
  default void onAdminChange(WriteAheadEntry.AdminChange change) {}

  /** Why an address may not be in DNS as the table says; nothing if no cause is known. */
  default Optional<DnsOutcome> outcomeOf(Name name, IpAddress address) {
    return Optional.empty();
  }
}
