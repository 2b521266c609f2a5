package rollcall.resolver;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.net.DhcpIdentities;
import rollcall.net.HostId;
import rollcall.net.HostLabel;
import rollcall.net.Mac;
import rollcall.net.MacDigest;
import rollcall.report.ClaimSource;
import rollcall.report.ConfirmedAddress;

/**
 * A host as it is kept between runs.
 *
 * @param offlineSince in running time; {@link Timeline#NEVER} while it is online
 * @param announced whether its first event has been made
 */
public record SavedHost(
    HostId id,
    Instant firstSeen,
    Instant lastSeen,
    Map<ClaimSource, String> claims,
    DhcpIdentities dhcp,
    boolean nameDiscoveryDone,
    @Nullable RecoveredName recovered,
    long offlineSince,
    List<SavedPresence> presences,
    List<SavedAssignment> assignments,
    @Nullable LostName lostName,
    @Nullable MacDigest firstCard,
    boolean announced) {

  /**
   * The host on one link.
   *
   * @param gone whether it has lost its addresses there, so that these are its last ones
   * @param absent whether it has stopped answering there
   */
  public record SavedPresence(
      LinkId linkId,
      List<ConfirmedAddress> addresses,
      long silence,
      boolean gone,
      boolean absent) {}

  /** One of its names. */
  public record SavedAssignment(
      Name zone,
      @Nullable HostLabel addressPin,
      HostLabel wanted,
      HostLabel label,
      long requestOrder,
      boolean seenWithHolder,
      long idleSince,
      @Nullable Mac inheritedFrom) {}

  private static List<SavedPresence> presencesOf(Host host) {
    List<SavedPresence> presences = List.of();
    for (HostOnLink presence : host.presences()) {
      presences =
          Lists.with(
              presences,
              new SavedPresence(
                  presence.linkId,
                  presence.addresses(),
                  presence.silence(),
                  presence.isGone(),
                  presence.isAbsent()));
    }
    return presences;
  }

  static SavedHost of(Host host, Timeline timeline) {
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
                  assignment.idleSince(),
                  assignment.inheritedFrom()));
    }
    return new SavedHost(
        host.id,
        MomentOrDate.date(host.firstSeen, timeline),
        MomentOrDate.date(host.lastSeen(), timeline),
        host.claims(),
        host.dhcp(),
        host.nameDiscoveryDone(),
        host.recovered(),
        host.offlineSince(),
        presencesOf(host),
        assignments,
        host.lostName(),
        host.firstCard(),
        host.announced() != null);
  }
}
