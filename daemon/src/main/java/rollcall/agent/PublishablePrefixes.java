package rollcall.agent;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;

/**
 * The prefixes in which a link's addresses may be published. One that leaves a running interface
 * goes at once; one lost with the link, or not yet back after a start, has a grace period.
 */
final class PublishablePrefixes {
  static final IpPrefix LINK_LOCAL = new IpPrefix(new IpAddress(IpAddress.LINK_LOCAL_HIGH, 0), 10);
  private static final long RETENTION = 300_000;

  private final List<IpPrefix> configured;
  private final boolean ipv4;
  private final Timeline timeline;
  private final Timeline.Timer expiry;
  private final Runnable onChange;
  private final Map<IpPrefix, Long> retained = new LinkedHashMap<>();
  private List<IpPrefix> live = List.of();
  private List<IpPrefix> all = List.of();
  private List<IpPrefix> routable = List.of();
  private List<IpPrefix> deprecated = List.of();
  private boolean deprecatedChanged;

  PublishablePrefixes(LinkSettings settings, Timeline timeline, Runnable onChange) {
    configured = settings.prefixes();
    ipv4 = settings.ipv4();
    this.timeline = timeline;
    this.onChange = onChange;
    this.expiry = timeline.timer(this::recompute);
  }

  List<IpPrefix> all() {
    return all;
  }

  /** The global IPv6 prefixes that are deprecated, and are in use all the same. */
  List<IpPrefix> deprecated() {
    return deprecated;
  }

  /** Those that the link has at this moment, without the link-local one. */
  List<IpPrefix> routable() {
    return routable;
  }

  boolean contains(IpAddress address) {
    return IpPrefix.anyContains(all, address);
  }

  boolean isRetained(IpAddress address) {
    return retained.keySet().stream().anyMatch(prefix -> prefix.contains(address));
  }

  void update(InterfaceState status) {
    List<IpPrefix> before = live;
    live =
        status.running()
            ? Stream.concat(
                    Stream.of(LINK_LOCAL),
                    Stream.concat(
                        configured.stream(),
                        inUse(status.addresses()).filter(prefix -> !isConfigured(prefix))))
                .filter(this::isWatched)
                .distinct()
                .toList()
            : List.of();
    routable = live.stream().filter(prefix -> !prefix.equals(LINK_LOCAL)).toList();
    if (status.running()) {
      List<IpPrefix> found = deprecatedAmong(status.addresses());
      deprecatedChanged = !found.equals(deprecated);
      deprecated = found;
    }
    retain(status.running() ? List.of() : before);
  }

  void retain(List<IpPrefix> prefixes) {
    prefixes.stream()
        .filter(this::isWatched)
        .forEach(prefix -> retained.putIfAbsent(prefix, timeline.now() + RETENTION));
    recompute();
  }

  private boolean isWatched(IpPrefix prefix) {
    return ipv4 || !prefix.base().isV4();
  }

  /** Whether the settings give the prefixes of this one's IP version. */
  private boolean isConfigured(IpPrefix prefix) {
    return configured.stream().anyMatch(given -> given.base().isV4() == prefix.base().isV4());
  }

  private static Stream<IpPrefix> inUse(List<InterfaceState.OwnAddress> addresses) {
    return addresses.stream()
        .filter(own -> own.address().isHostAddress() && !own.address().isLinkLocal())
        .filter(
            own ->
                !own.deprecated()
                    || addresses.stream()
                        .noneMatch(
                            other ->
                                !other.deprecated() && sameScope(other.address(), own.address())))
        .map(InterfaceState.OwnAddress::prefix);
  }

  private List<IpPrefix> deprecatedAmong(List<InterfaceState.OwnAddress> addresses) {
    return addresses.stream()
        .filter(own -> own.deprecated() && own.address().isGlobalV6())
        .map(InterfaceState.OwnAddress::prefix)
        .filter(
            prefix ->
                addresses.stream()
                    .noneMatch(other -> !other.deprecated() && prefix.contains(other.address())))
        .filter(
            prefix -> live.stream().anyMatch(used -> used.covers(prefix) || prefix.covers(used)))
        .distinct()
        .toList();
  }

  private static boolean sameScope(IpAddress one, IpAddress other) {
    return one.isV4() == other.isV4()
        && one.isLinkLocal() == other.isLinkLocal()
        && one.isUniqueLocal() == other.isUniqueLocal();
  }

  private void recompute() {
    retained
        .entrySet()
        .removeIf(waiting -> waiting.getValue() <= timeline.now() || isReplaced(waiting.getKey()));
    expiry.set(retained.values().stream().min(Long::compare).orElse(Timeline.NEVER));
    List<IpPrefix> present = Stream.concat(live.stream(), retained.keySet().stream()).toList();
    if (deprecatedChanged || !Set.copyOf(present).equals(Set.copyOf(all))) {
      deprecatedChanged = false;
      all = present;
      onChange.run();
    }
  }

  private boolean isReplaced(IpPrefix old) {
    return live.stream()
        .anyMatch(prefix -> isConfigured(old) || sameScope(prefix.base(), old.base()));
  }
}
