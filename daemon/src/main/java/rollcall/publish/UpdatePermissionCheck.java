package rollcall.publish;

import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;

/** Finds out whether a server would take rollcall's updates, without changing anything on it. */
public final class UpdatePermissionCheck {
  private final ServersByZone servers;
  private final Set<RecordKind> kinds;
  private final @Nullable IpPrefix subnet;
  private ZoneClient zone;

  private UpdatePermissionCheck(
      ServersByZone servers, ZoneClient zone, @Nullable IpPrefix subnet, Set<RecordKind> kinds) {
    this.servers = servers;
    this.subnet = subnet;
    this.kinds = kinds;
    this.zone = zone;
  }

  /** A check of a forward zone, for all the records that these settings write there. */
  public static UpdatePermissionCheck forward(
      ServersByZone servers, Name zone, UpdateSettings settings, boolean ipv4) {
    Set<RecordKind> kinds = settings.hostRecordKinds(ipv4);
    kinds.add(RecordKind.MARKER);
    return new UpdatePermissionCheck(servers, client(servers, zone, null), null, kinds);
  }

  /** A check of a public name: that the key may write it, and that nothing there is in the way. */
  public static UpdatePermissionCheck publicName(ServersByZone servers, Name name) {
    return new UpdatePermissionCheck(
        servers,
        ZoneClient.forName(name, health(servers, name)),
        null,
        EnumSet.of(RecordKind.AAAA, RecordKind.MARKER));
  }

  /** A check of the PTRs of a prefix of either IP version, by its first host address. */
  public static UpdatePermissionCheck reverse(ServersByZone servers, IpPrefix prefix) {

    return new UpdatePermissionCheck(
        servers,
        client(
            servers,
            ReverseSubnet.of(firstHostIn(prefix), ReverseSubnet.listedIn(servers)).base(),
            prefix),
        prefix,
        Set.of(RecordKind.PTR));
  }

  private static IpAddress firstHostIn(IpPrefix prefix) {
    IpAddress base = prefix.base();
    return prefix.hostBits() == 0 ? base : new IpAddress(base.high(), base.low() + 1);
  }

  private static ZoneClient client(ServersByZone servers, Name base, @Nullable IpPrefix subnet) {
    return new ZoneClient(base, health(servers, base), subnet);
  }

  private static ServerHealth health(ServersByZone servers, Name base) {
    return new ServerHealth(
        servers.of(base),
        () -> 0,
        new UpdateCounters(),
        "start it, or correct the server in [resolver.update]");
  }

  /** The zone that holds the names, if the server has one and takes updates to it. */
  public Optional<Name> run() {
    try {
      if (!locate()) {
        return Optional.empty();
      }
      Name name = zone.anyName();
      if (subnet != null && subnet.base().isV4()) {
        name = ReverseSubnet.ownerIn(zone.base, firstHostIn(subnet));
        Name target = PtrOnServer.read(zone, List.of(name)).get(0).aliasTarget();
        if (target != null) {
          name = target;
          zone = client(servers, new Name(target, 1), subnet);
          if (!locate()) {
            return Optional.empty();
          }
        }
      }
      int rcode = zone.tryPolicy(name, kinds);
      if (rcode != Rcode.NOERROR) {
        throw zone.faults.refused(rcode, barredAt(name));
      }
      return zone.singleName && isTaken() ? Optional.empty() : Optional.of(zone.apex());
    } catch (RetryLaterException e) {
      return Optional.empty();
    }
  }

  /** Whose a marker is, only the daemon knows. An AAAA in a name that is unused is a wildcard's. */
  private boolean isTaken() throws RetryLaterException {
    NameOnServer state = NameOnServer.read(zone, List.of(zone.base)).get(0);
    boolean taken =
        (state.alias() || state.hasForeignAaaa())
            && state.marked().isEmpty()
            && !zone.areUnused(List.of(zone.base));
    if (taken) {
      zone.faults.failName(zone.base, state.obstacle());
    }
    return taken;
  }

  private boolean locate() throws RetryLaterException {
    if (zone.locate().isEmpty() && !zone.isMissingReverseZone()) {
      throw zone.faults.reportAbsence();
    }
    return zone.isFound();
  }

  private Set<RecordKind> barredAt(Name name) throws RetryLaterException {
    Set<RecordKind> barred = EnumSet.noneOf(RecordKind.class);
    for (RecordKind kind : kinds) {
      if (!zone.allows(name, kind)) {
        barred.add(kind);
      }
    }
    return barred.isEmpty() ? kinds : barred;
  }

  /** Why {@link #run} gave nothing; empty if there is merely no reverse zone. */
  public Optional<String> problem() {
    return zone.health.problems().findFirst();
  }
}
