package rollcall.lookup;

import org.xbill.DNS.Name;

/** The records of the Resolver's hosts, for whatever else serves them. Any thread may ask. */
public interface ResolverHostRecords {
  /** Short, as a name that is missing now may belong to a host that is just joining. */
  long NEGATIVE_TTL = 5;

  /** Answers a question in class IN. The records carry the name as it was asked. */
  DnsAnswer answer(Name name, int type);

  /** Whether the admin gave a host this name. */
  boolean isPinned(Name name);

  /** Whether any PTR lies below this reverse name. */
  boolean hasPointerBelow(Name name);
}
