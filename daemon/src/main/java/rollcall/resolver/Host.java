package rollcall.resolver;

import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.net.DhcpIdentities;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.report.ClaimSource;

/** A MAC, and all that the Resolver knows of it. */
final class Host {

  final Mac mac;

  /** Each a {@link MomentOrDate}. */
  final long firstSeen;

  private long lastSeen;
  private List<HostOnLink> presences = List.of();
  private List<NameAssignment> assignments = List.of();

  /** When its allowance of changes is whole again. */
  private long changesRefilledAt = Timeline.LONG_AGO;

  /** Made when it is first needed, which for a host that stays online is never. */
  private Timeline.@Nullable Timer timer;

  private Map<ClaimSource, String> claims = Map.of();
  private DhcpIdentities dhcp = DhcpIdentities.UNKNOWN;
  private boolean nameDiscoveryDone;

  /** The name found under its marker in DNS, until a claim that is as good comes. */
  private @Nullable RecoveredName recovered;

  /** Its addresses, but for link-local ones, as {@link AddressOwners} has them. */
  private List<IpAddress> registeredAddresses = List.of();

  /** In running time; {@link Timeline#NEVER} while it is online. */
  private long offlineSince = Timeline.NEVER;

  /** When an address that is about to be published was first seen. */
  private long newAddressSeenAt = Timeline.NEVER;

  private boolean formerNameRequested;
  private boolean rateLimitLogged;

  /** Whether a date or a silence has changed, which is saved only from time to time. */
  private boolean timesChanged;

  Host(Mac mac, long firstSeen) {
    this.mac = mac;
    this.firstSeen = firstSeen;
    this.lastSeen = firstSeen;
  }

  /** A host of an earlier run, without its names. */
  Host(SavedHost saved) {
    this(saved.mac(), MomentOrDate.of(saved.firstSeen()));
    lastSeen = MomentOrDate.of(saved.lastSeen());
    claims = saved.claims();
    dhcp = saved.dhcp();
    nameDiscoveryDone = saved.nameDiscoveryDone();
    recovered = saved.recovered();
    offlineSince = saved.offlineSince();
    presences = List.copyOf(saved.presences().stream().map(HostOnLink::new).toList());
  }

  long lastSeen() {
    return lastSeen;
  }

  List<HostOnLink> presences() {
    return presences;
  }

  List<NameAssignment> assignments() {
    return assignments;
  }

  Map<ClaimSource, String> claims() {
    return claims;
  }

  DhcpIdentities dhcp() {
    return dhcp;
  }

  boolean nameDiscoveryDone() {
    return nameDiscoveryDone;
  }

  @Nullable RecoveredName recovered() {
    return recovered;
  }

  List<IpAddress> registeredAddresses() {
    return registeredAddresses;
  }

  long offlineSince() {
    return offlineSince;
  }

  long newAddressSeenAt() {
    return newAddressSeenAt;
  }

  boolean isOnline() {
    for (HostOnLink presence : presences) {
      if (!presence.isGone()) {
        return true;
      }
    }
    return false;
  }

  @Nullable HostOnLink presenceOn(LinkId linkId) {
    for (HostOnLink presence : presences) {
      if (presence.linkId.equals(linkId)) {
        return presence;
      }
    }
    return null;
  }

  /** It is on a link on which it was not, so the links that it has left are forgotten. */
  HostOnLink onJoined(LinkId linkId, long timestamp) {
    for (HostOnLink former : presences) {
      presences = former.isGone() ? Lists.without(presences, former) : presences;
    }
    HostOnLink presence = new HostOnLink(linkId);
    presences = Lists.with(presences, presence);
    lastSeen = timestamp;
    return presence;
  }

  /** The last link that a host was on is kept, to show where it was. */
  void onLeft(HostOnLink presence) {
    presence.onLeft();
    if (isOnline()) {
      presences = Lists.without(presences, presence);
    }
  }

  void onAlive(HostOnLink presence, long timestamp) {
    presence.onAlive();
    lastSeen = timestamp;
    timesChanged = true;
  }

  void onSilent(HostOnLink presence, long millis) {
    presence.onSilent(millis);
    timesChanged = true;
  }

  /** Says whether its times have changed since the last checkpoint. */
  boolean onCheckpoint() {
    boolean changed = timesChanged;
    timesChanged = false;
    return changed;
  }

  /** Starts its time offline, or ends it. */
  void onReviewed(long runningTime) {
    offlineSince = isOnline() ? Timeline.NEVER : Math.min(offlineSince, runningTime);
  }

  void onClaimsChanged(Map<ClaimSource, String> changed) {
    claims = changed;
  }

  /** Says whether that adds anything. */
  boolean onDhcpIdentities(DhcpIdentities seen) {
    DhcpIdentities before = dhcp;
    dhcp = dhcp.with(seen);
    return !dhcp.equals(before);
  }

  void onNameDiscoveryDone() {
    nameDiscoveryDone = true;
  }

  void onNameRecovered(RecoveredName found) {
    recovered = found;
  }

  /** It has a name that is as good as the one found in DNS. */
  void onRecoveredNameReplaced() {
    recovered = null;
  }

  /** Says whether this is the first time that it needs the name that the zone may have for it. */
  boolean onFormerNameNeeded() {
    boolean first = !formerNameRequested;
    formerNameRequested = true;
    return first;
  }

  void add(NameAssignment assignment) {
    assignments = Lists.with(assignments, assignment);
  }

  void remove(NameAssignment assignment) {
    assignments = Lists.without(assignments, assignment);
  }

  void onAddressesRegistered(List<IpAddress> addresses) {
    registeredAddresses = addresses;
  }

  void onNewAddressSeen(long moment) {
    newAddressSeenAt = moment;
  }

  void onNewAddressEmitted() {
    newAddressSeenAt = Timeline.NEVER;
  }

  long changesRefilledAt() {
    return changesRefilledAt;
  }

  void onRecordsChanged(long refilledAt) {
    changesRefilledAt = refilledAt;
  }

  /** Says whether this is the first time that a change of its has had to wait. */
  boolean onRateLimited() {
    boolean first = !rateLimitLogged;
    rateLimitLogged = true;
    return first;
  }

  void wakeBy(long moment, Timeline timeline, Consumer<Host> action) {
    if (timer == null) {
      timer = timeline.timer(() -> action.accept(this));
    }
    timer.setBy(moment);
  }

  void stopTimer() {
    if (timer != null) {
      timer.set(Timeline.NEVER);
    }
  }
}
