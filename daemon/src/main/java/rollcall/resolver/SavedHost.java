package rollcall.resolver;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.net.DhcpIdentities;
import rollcall.net.HostLabel;
import rollcall.net.Mac;
import rollcall.report.ClaimSource;
import rollcall.report.ConfirmedAddress;

/**
 * A host as it is kept between runs.
 *
 * @param offlineSince in running time; {@link Timeline#NEVER} while it is online
 */
public record SavedHost(
    Mac mac,
    Instant firstSeen,
    Instant lastSeen,
    Map<ClaimSource, String> claims,
    DhcpIdentities dhcp,
    boolean nameDiscoveryDone,
    @Nullable RecoveredName recovered,
    long offlineSince,
    List<SavedPresence> presences,
    List<SavedAssignment> assignments) {

  /** The host on one link. */
  public record SavedPresence(
      LinkId linkId, List<ConfirmedAddress> addresses, long silence, boolean gone) {}

  /** One of its names. */
  public record SavedAssignment(
      Name zone,
      @Nullable HostLabel addressPin,
      HostLabel wanted,
      HostLabel label,
      long requestOrder,
      boolean seenWithHolder,
      long idleSince) {}

  static SavedHost of(Host host, Timeline timeline) {
    List<SavedPresence> presences = List.of();
    for (HostOnLink presence : host.presences()) {
      presences =
          Lists.with(
              presences,
              new SavedPresence(
                  presence.linkId, presence.addresses(), presence.silence(), presence.isGone()));
    }
    List<SavedAssignment> assignments = List.of();
    for (NameAssignment assignment : host.assignments()) {
      assignments =
          Lists.with(
              assignments,
              new SavedAssignment(
                  assignment.zone,
                  assignment.addressPin,
                  assignment.requested().label(),
                  assignment.label(),
                  assignment.requestOrder(),
                  assignment.seenWithHolder(),
                  assignment.idleSince()));
    }
    return new SavedHost(
        host.mac,
        MomentOrDate.date(host.firstSeen, timeline),
        MomentOrDate.date(host.lastSeen(), timeline),
        host.claims(),
        host.dhcp(),
        host.nameDiscoveryDone(),
        host.recovered(),
        host.offlineSince(),
        presences,
        assignments);
  }
}
