package rollcall.agent;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;

/**
 * The IPv6 subnets in which a link's hosts make their addresses. A prefix shorter than /64 has
 * several.
 */
final class LinkSubnets {
  private static final int SEEN_LIMIT = 8;

  private final PublishablePrefixes prefixes;
  private final Set<IpPrefix> seen = new LinkedHashSet<>();

  LinkSubnets(PublishablePrefixes prefixes) {
    this.prefixes = prefixes;
  }

  /**
   * Takes an address that a host has. Past the limit, the subnet that was learnt first is
   * forgotten.
   */
  void onAddress(IpAddress address) {
    for (IpPrefix prefix : prefixes.routable()) {
      if (prefix.length() < 64
          && !address.isV4()
          && prefix.contains(address)
          && seen.add(new IpPrefix(address, 64))
          && seen.size() > SEEN_LIMIT) {
        seen.remove(seen.iterator().next());
      }
    }
  }

  /** Each prefix, or in place of a short one its /64s that are in use. */
  List<IpPrefix> all(InterfaceState state) {
    List<IpPrefix> subnets = new ArrayList<>();
    for (IpPrefix prefix : prefixes.routable()) {
      if (prefix.base().isV4()) {
        continue;
      }
      List<IpPrefix> inUse =
          prefix.length() >= 64
              ? List.of(prefix)
              : Stream.concat(
                      state.addresses().stream()
                          .filter(own -> !own.address().isLinkLocal() && !own.address().isV4())
                          .map(own -> new IpPrefix(own.address(), 64)),
                      seen.stream())
                  .filter(prefix::covers)
                  .distinct()
                  .toList();
      subnets.addAll(inUse.isEmpty() ? List.of(new IpPrefix(prefix.base(), 64)) : inUse);
    }
    return subnets;
  }

  /**
   * For each prefix, an address to probe from. Where the prefix is only a route, that is the
   * address that SLAAC would make of this machine's MAC, which nobody else can have.
   */
  List<IpAddress> sources(InterfaceState state) {
    List<IpAddress> sources = new ArrayList<>();
    for (IpPrefix subnet : all(state)) {
      ownIn(state, subnet)
          .or(
              () ->
                  prefixes.routable().stream()
                      .filter(prefix -> prefix.covers(subnet))
                      .flatMap(prefix -> ownIn(state, prefix).stream())
                      .findFirst())
          .or(
              () ->
                  Optional.of(new IpAddress(subnet.base().high(), state.mac().eui64()))
                      .filter(made -> made.isAssignable() && subnet.contains(made)))
          .filter(source -> !sources.contains(source))
          .ifPresent(sources::add);
    }
    return sources;
  }

  private static Optional<IpAddress> ownIn(InterfaceState state, IpPrefix prefix) {
    return state.addresses().stream()
        .map(InterfaceState.OwnAddress::address)
        .filter(own -> !own.isLinkLocal() && prefix.contains(own))
        .findFirst();
  }
}
