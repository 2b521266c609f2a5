package rollcall.resolver;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.loop.Timeline;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/** A host's name in one zone, either for its addresses at large or for those with one pin. */
final class NameAssignment {
  final Host host;
  final Name zone;

  /** The pin of the single addresses that this name is for; null for the host's main name. */
  final @Nullable HostLabel addressPin;

  private RequestedName requested;

  /** What it holds: the requested name, or that with a number. */
  private HostLabel label;

  /** Its place in the order in which names were requested. */
  private long requestOrder;

  /** Whether it has been online together with the holder of the name that it requests. */
  private boolean seenWithHolder;

  /** In running time, since when it has had no address; {@link Timeline#NEVER} if it has one. */
  private long idleSince = Timeline.NEVER;

  /** Names that the DNS server has shown to be someone else's. */
  private Set<HostLabel> takenInDns = Set.of();

  /** The silent MAC whose name this was, and which may yet come back for it. */
  private @Nullable Mac inheritedFrom;

  private List<IpAddress> addresses = List.of();
  private List<IpAddress> pointers = List.of();
  private List<IpAddress> leased = List.of();
  private List<IpAddress> linkLocalPointers = List.of();

  NameAssignment(
      Host host,
      Name zone,
      @Nullable HostLabel addressPin,
      RequestedName requested,
      long requestOrder) {
    this.host = host;
    this.zone = zone;
    this.addressPin = addressPin;
    this.requested = requested;
    this.label = requested.label();
    this.requestOrder = requestOrder;
  }

  /** One of an earlier run. What it knew of the name counts only if it still requests the same. */
  NameAssignment(Host host, SavedHost.SavedAssignment saved, RequestedName requested) {
    this(host, saved.zone(), saved.addressPin(), requested, saved.requestOrder());
    boolean same = requested.label().equals(saved.wanted());
    seenWithHolder = same && saved.seenWithHolder();
    idleSince = saved.idleSince();
    inheritedFrom = same ? saved.inheritedFrom() : null;
    // Nothing but the zone gives a pinned host a number.
    if (same && requested.pinned() && !saved.label().equals(saved.wanted())) {
      takenInDns = Set.of(saved.wanted());
    }
  }

  RequestedName requested() {
    return requested;
  }

  HostLabel label() {
    return label;
  }

  long requestOrder() {
    return requestOrder;
  }

  boolean seenWithHolder() {
    return seenWithHolder;
  }

  long idleSince() {
    return idleSince;
  }

  List<IpAddress> addresses() {
    return addresses;
  }

  List<IpAddress> pointers() {
    return pointers;
  }

  List<IpAddress> leased() {
    return leased;
  }

  List<IpAddress> linkLocalPointers() {
    return linkLocalPointers;
  }

  Name name() {
    return label.in(zone);
  }

  /** Whether it holds a numbered name in place of the one that it requests. */
  boolean isWaiting() {
    return !label.equals(requested.label());
  }

  boolean isTakenInDns(HostLabel name) {
    return takenInDns.contains(name);
  }

  void onAssigned(HostLabel assigned) {
    inheritedFrom = label.equals(assigned) ? inheritedFrom : null;
    label = assigned;
  }

  /** It requests the same name as before, perhaps on other grounds. */
  void onRequestRestated(RequestedName same) {
    requested = same.equals(requested) ? requested : same;
  }

  /** It requests another name, and so goes to the back of that name's waiting list. */
  void onRequestChanged(RequestedName other, long order, boolean keepsLabel) {
    requested = other;
    requestOrder = order;
    inheritedFrom = null;
    seenWithHolder = keepsLabel;
    takenInDns = Set.of();
  }

  /** The zone has its marker at this label. */
  void onRecovered(RequestedName current, HostLabel found) {
    requested = current;
    takenInDns = Set.of();
    // Whether it ever met the holder is lost, and a name that stays is the safer guess.
    seenWithHolder |= !found.equals(current.label());
  }

  @Nullable Mac inheritedFrom() {
    return inheritedFrom;
  }

  void onInherited(Mac from) {
    inheritedFrom = from;
  }

  void onSeenWithHolder() {
    seenWithHolder = true;
  }

  /** A name that it holds or requests has turned out to be someone else's. */
  void onTakenInDns(HostLabel name) {
    takenInDns =
        Stream.concat(takenInDns.stream(), Stream.of(name)).collect(Collectors.toUnmodifiableSet());
  }

  /** The name that it requests is free in DNS, or has proved to be this host's. */
  void onFreeInDns() {
    takenInDns = Set.of();
  }

  /** The names that were taken may now prove to be this host's. */
  void onDhcpIdentityChanged() {
    takenInDns = Set.of();
  }

  /** Starts its time without an address, or ends it. */
  void onReviewed(boolean hasAddress, long runningTime) {
    idleSince = hasAddress ? Timeline.NEVER : Math.min(idleSince, runningTime);
  }

  void onAddressesDecided(
      List<IpAddress> forward,
      List<IpAddress> reverse,
      List<IpAddress> fromDhcp,
      List<IpAddress> linkLocal) {
    linkLocalPointers = linkLocal;
    leased = fromDhcp;
    // Equal lists are shared, as most hosts' are.
    addresses = forward.equals(host.registeredAddresses()) ? host.registeredAddresses() : forward;
    pointers = reverse.equals(addresses) ? addresses : reverse;
  }
}
