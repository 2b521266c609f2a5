package rollcall.resolver;

import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.net.DhcpIdentities;
import rollcall.net.HostId;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.MacDigest;
import rollcall.report.ClaimSource;

/** A machine, and all that the Resolver knows of it. */
final class Host {

  final HostId id;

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

  /** The name that went to a new MAC while it was away, until it has a name again. */
  private @Nullable LostName lostName;

  /** The owner in a marker that lists it among the cards of one machine. */
  private @Nullable MacDigest firstCard;

  /** Its addresses, but for link-local ones, as {@link AddressOwners} has them. */
  private List<IpAddress> registeredAddresses = List.of();

  /** In running time; {@link Timeline#NEVER} while it is online. */
  private long offlineSince = Timeline.NEVER;

  /** When an address that is about to be published was first seen. */
  private long newAddressSeenAt = Timeline.NEVER;

  /** What events have said of it; null before the first. */
  private @Nullable HostSnapshot announced;

  private boolean formerNameRequested;
  private boolean rateLimitLogged;

  /** Whether a date or a silence has changed, which is saved only from time to time. */
  private boolean timesChanged;

  Host(HostId id, long firstSeen) {
    this.id = id;
    this.firstSeen = firstSeen;
    this.lastSeen = firstSeen;
  }

  /** A host of an earlier run, without its names. */
  Host(SavedHost saved) {
    this(saved.id(), MomentOrDate.of(saved.firstSeen()));
    lastSeen = MomentOrDate.of(saved.lastSeen());
    claims = saved.claims();
    dhcp = saved.dhcp();
    nameDiscoveryDone = saved.nameDiscoveryDone();
    recovered = saved.recovered();
    offlineSince = saved.offlineSince();
    lostName = saved.lostName();
    firstCard = saved.firstCard();
    presences = List.copyOf(saved.presences().stream().map(HostOnLink::new).toList());
  }

  Mac mac() {
    return id.mac();
  }

  @Nullable LostName lostName() {
    return lostName;
  }

  void onNameHandedOver(LostName lost) {
    lostName = lost;
    recovered = null;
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

  boolean isPresent() {
    for (HostOnLink presence : presences) {
      if (!presence.isGone() && !presence.isAbsent()) {
        return true;
      }
    }
    return false;
  }

  @Nullable HostSnapshot announced() {
    return announced;
  }

  void onAnnounced(HostSnapshot snapshot) {
    announced = snapshot;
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

  void onDhcpIdentities(DhcpIdentities seen) {
    dhcp = dhcp.with(seen);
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

  @Nullable MacDigest firstCard() {
    return firstCard;
  }

  void onListedAsCardOf(MacDigest owner) {
    firstCard = owner;
  }

  /** Its name in a zone for the addresses that have no pin of their own. */
  @Nullable NameAssignment mainAssignmentIn(Name zone) {
    for (NameAssignment assignment : assignments) {
      if (assignment.addressPin == null && assignment.zone.equals(zone)) {
        return assignment;
      }
    }
    return null;
  }

  /** The link that it is on, or last was on; null if there are several. */
  @Nullable LinkId onlyLink() {
    return presences.size() == 1 ? presences.get(0).linkId : null;
  }

  void add(NameAssignment assignment) {
    assignments = Lists.with(assignments, assignment);
    lostName = assignment.addressPin == null ? null : lostName;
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
