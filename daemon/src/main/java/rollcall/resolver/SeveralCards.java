package rollcall.resolver;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.base.KeyedQueues;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.net.DhcpIdentities;
import rollcall.net.DhcpIdentity;
import rollcall.net.HostLabel;
import rollcall.report.ClaimSource;

/**
 * Finds the MACs that are cards of one machine, and so share a name (RFC 4361; RFC 8415, section
 * 12).
 */
final class SeveralCards {
  /** Past this many MACs with one DUID they are clones, and no more are compared. */
  private static final int CARD_LIMIT = 16;

  /** Only the hosts whose IAID is known. */
  private final KeyedQueues<String, Host> byDuid = new KeyedQueues<>();

  void add(Host host) {
    for (String duid : duids(host)) {
      if (byDuid.all(duid).size() < CARD_LIMIT) {
        byDuid.add(duid, host);
      }
    }
  }

  void remove(Host host) {
    duids(host).forEach(duid -> byDuid.remove(duid, host));
  }

  /** Passes what is known of its DHCP identities to a host, and says whether that adds anything. */
  boolean onDhcpIdentities(Host host, DhcpIdentities seen) {
    if (host.dhcp().with(seen).equals(host.dhcp())) {
      return false;
    }
    remove(host);
    host.onDhcpIdentities(seen);
    add(host);
    return true;
  }

  private static List<String> duids(Host host) {
    List<String> duids = List.of();
    for (DhcpIdentity identity : Arrays.asList(host.dhcp().v4(), host.dhcp().v6())) {
      if (identity != null
          && identity.iaid() != DhcpIdentity.NO_IAID
          && !duids.contains(identity.hex())) {
        duids = Lists.with(duids, identity.hex());
      }
    }
    return duids;
  }

  /**
   * The assignments of the hosts that request the same name and look like this one's other cards.
   */
  List<NameAssignment> otherCards(Host host, Name zone, RequestedName requested) {
    List<String> duids = duids(host);
    if (duids.isEmpty() || !requested.sharingKey().isEmpty()) {
      return List.of();
    }
    return duids.stream()
        .flatMap(duid -> byDuid.all(duid).stream())
        .distinct()
        .flatMap(other -> Stream.ofNullable(other.mainAssignmentIn(zone)))
        .filter(
            other ->
                other.requested().label().equals(requested.label())
                    && other.requested().sharingKey().isEmpty()
                    && mayBeOneMachine(host, other.host))
        .toList();
  }

  /** Whether two hosts that request one name may share it. */
  static boolean areOneMachine(Host one, Host other) {
    return mayBeOneMachine(one, other)
        && (isListedTogether(one, other) || areNamesCompared(one, other));
  }

  /** Cloned images share a DUID too, but their cards are of one make, or their own names differ. */
  static boolean mayBeOneMachine(Host one, Host other) {
    boolean sameLink = one.onlyLink() != null && Objects.equals(one.onlyLink(), other.onlyLink());
    boolean twoMakes =
        one.mac().oui() != other.mac().oui() && !(one.mac().isLocal() && other.mac().isLocal());
    return sameLink
        && twoMakes
        && one.id.isFirst()
        && other.id.isFirst()
        && haveOneDuid(one, other)
        && !differ(one, other, ClaimSource.MDNS)
        && !differ(one, other, ClaimSource.NODE_INFO);
  }

  private static boolean haveOneDuid(Host one, Host other) {
    DhcpIdentities ours = one.dhcp();
    DhcpIdentities theirs = other.dhcp();
    boolean comparable =
        (ours.v4() != null && theirs.v4() != null) || (ours.v6() != null && theirs.v6() != null);
    // With the state lost, the marker is the only evidence until both cards use DHCP again.
    return comparable
        ? isOtherCard(ours.v4(), theirs.v4()) || isOtherCard(ours.v6(), theirs.v6())
        : isListedTogether(one, other);
  }

  private static boolean isOtherCard(@Nullable DhcpIdentity one, @Nullable DhcpIdentity other) {
    return one != null && other != null && one.isOtherCard(other);
  }

  private static boolean isListedTogether(Host one, Host other) {
    return one.firstCard() != null && Objects.equals(one.firstCard(), other.firstCard());
  }

  private static boolean differ(Host one, Host other, ClaimSource source) {
    String ours = one.claims().get(source);
    String theirs = other.claims().get(source);
    return ours != null
        && theirs != null
        && !HostLabel.firstLabel(ours).equals(HostLabel.firstLabel(theirs));
  }

  /** Whether both have given their own names, or have had their time to. */
  private static boolean areNamesCompared(Host one, Host other) {
    return Stream.of(ClaimSource.MDNS, ClaimSource.NODE_INFO)
            .anyMatch(
                source -> one.claims().containsKey(source) && other.claims().containsKey(source))
        || Stream.of(one, other).allMatch(host -> host.nameDiscoveryDone() || !host.isOnline());
  }

  /**
   * Whether a card has missed two sweeps while another card with its name, pinned or not, has
   * answered.
   *
   * @param sweep the length of its latest silence between two sweeps
   */
  static boolean isLeftBehind(
      Host host,
      HostOnLink presence,
      long sweep,
      Function<Name, List<NameAssignment>> holders,
      Timeline timeline) {
    long lastSeen = MomentOrDate.millis(host.lastSeen(), timeline);
    return presence.silence() > sweep
        && host.assignments().stream()
            .flatMap(assignment -> holders.apply(assignment.name()).stream())
            .anyMatch(
                other ->
                    other.host.isOnline()
                        && MomentOrDate.millis(other.host.lastSeen(), timeline) > lastSeen + sweep);
  }
}
