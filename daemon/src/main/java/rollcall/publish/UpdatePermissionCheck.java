package rollcall.publish;

import java.util.Optional;
import java.util.stream.Stream;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.TXTRecord;
import org.xbill.DNS.Update;
import rollcall.net.DhcpIdentity;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.net.ReverseName;

/** Finds out whether a server would take rollcall's updates, without changing anything on it. */
public final class UpdatePermissionCheck {
  private static final HostLabel LABEL = new HostLabel("rollcall-check");

  private final ZoneClient zone;

  /** A check of a forward zone, or of the reverse names under a base. */
  public UpdatePermissionCheck(ServersByZone servers, Name base) {
    zone =
        new ZoneClient(
            base,
            new ServerHealth(
                servers.of(base),
                () -> 0,
                new UpdateCounters(),
                "start it, or correct the server in [resolver.update]"));
  }

  /** The zone that holds the names, if the server has one and takes updates to it. */
  public Optional<Name> run() {
    try {
      if (zone.locate().isEmpty()) {
        return Optional.empty();
      }
      // A server checks its policy for a deletion even when there is nothing to delete.
      Update update = new Update(zone.apex());
      records().forEach(update::delete);
      int rcode = zone.update(update);
      if (rcode != Rcode.NOERROR) {
        throw zone.refused(rcode);
      }
      return Optional.of(zone.apex());
    } catch (RetryLaterException e) {
      return Optional.empty();
    }
  }

  /** Why {@link #run} gave nothing; empty if there is merely no reverse zone. */
  public Optional<String> problem() {
    return zone.health.problems().findFirst();
  }

  private Stream<org.xbill.DNS.Record> records() {
    Optional<IpPrefix> reverse = ReverseName.prefix(zone.base);
    if (reverse.isPresent()) {
      return Stream.of(
          new PTRRecord(ReverseName.of(reverse.get().base()), DClass.IN, 0, LABEL.in(Name.root)));
    }
    Name name = LABEL.in(zone.base);
    return Stream.of(
        new AAAARecord(name, DClass.IN, 0, IpAddress.UNSPECIFIED.toBytes()),
        Dhcid.of(DhcpIdentity.of(new Mac(0)), name).toRecord(name, 0),
        new TXTRecord(OwnershipMarker.nameFor(name), DClass.IN, 0, "check"));
  }
}
