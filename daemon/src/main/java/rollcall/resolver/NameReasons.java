package rollcall.resolver;

import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import rollcall.net.WeakNames;
import rollcall.report.ClaimSource;

/** Says in words why a host has its name, or has none. */
final class NameReasons {
  private NameReasons() {}

  static String whyNameless(Host host, ResolverPolicy policy, NameAllocator allocator) {
    LostName lost = host.lostName();
    if (allocator.isWaiting(host)) {
      return "it may be the machine that already has the name that it claims, which is being"
          + " checked";
    }
    if (lost != null) {
      return "it stopped answering, and "
          + lost.name().toString(true)
          + " went to "
          + lost.heir()
          + ", which seems to be the same machine with a new MAC";
    }
    if (policy.pinnedOnly()) {
      return "it has no pin, and pinned_only is on";
    }
    if (!host.id.isFirst()) {
      return "it shares its MAC with another machine, and gave no usable name";
    }
    return host.nameDiscoveryDone()
        ? "it gave no usable name, and nameless is \"skip\""
        : "it is still being asked for its name";
  }

  static String why(NameAssignment assignment, NameAllocator allocator) {
    RequestedName requested = assignment.requested();
    StringJoiner reasons = new StringJoiner("; ").add(origin(assignment));
    if (requested.claimed() != null && WeakNames.isWeak(requested.label())) {
      reasons.add("it is a weak name, which any other would replace");
    }
    if (assignment.isWaiting()) {
      reasons.add(
          requested.label()
              + (assignment.isTakenInDns(requested.label())
                  ? " is taken in DNS"
                  : " went to another host"));
    }
    if (assignment.inheritedFrom() != null
        && !assignment.host.mac().equals(assignment.inheritedFrom())) {
      reasons.add(
          "it took the name over from "
              + assignment.inheritedFrom()
              + ", a random MAC that stopped answering");
    }
    if (!assignment.host.id.isFirst()) {
      reasons.add("it shares its MAC with another machine, as behind a Wi-Fi extender");
    }
    if (requested.sharingKey().isEmpty()) {
      allocator.holders(assignment.name()).stream()
          .filter(other -> !other.equals(assignment))
          .forEach(
              other ->
                  reasons.add(
                      other.host.mac() + " is another card of the same machine, by its DUID"));
    }
    return reasons.toString();
  }

  private static String origin(NameAssignment assignment) {
    Map<ClaimSource, String> claims = assignment.host.claims();
    String claimed = Objects.toString(assignment.requested().claimed(), "");
    return switch (assignment.requested().source()) {
      case PINNED -> "pinned by the admin";
      case DHCP ->
          claimed.equals(claims.get(ClaimSource.LEASE4))
                  || claimed.equals(claims.get(ClaimSource.LEASE6))
              ? "its name in the DHCP server's lease file"
              : "the name that it gave to DHCP";
      case NODE_INFO -> "its answer to a Node Information query";
      case MDNS ->
          claimed.equals(claims.get(ClaimSource.MDNS))
              ? "the name that it uses in mDNS"
              : "the friendly name that it gives in mDNS, as it has no better one";
      case NETBIOS -> "the name that it holds in NetBIOS";
      case LLMNR -> "the name that it uses in LLMNR";
      case SELF -> "this machine's host name";
      case DNS -> "taken back from the zone";
      case GENERATED ->
          claims.keySet().stream().allMatch(ClaimSource.MODEL::equals)
              ? "it gave no name"
              : "it gave no usable name";
    };
  }
}
