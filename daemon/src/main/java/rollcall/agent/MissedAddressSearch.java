package rollcall.agent;

import rollcall.net.IpAddress;
import rollcall.report.AddressKind;

/** Looks for a host's IPv6 addresses whose DAD was not seen. */
final class MissedAddressSearch {
  private final LinkParts link;

  MissedAddressSearch(LinkParts link) {
    this.link = link;
  }

  /** Guesses them, and has the host show the ones that it prefers. */
  void start(LinkHost host) {
    if (link.isProbing() && host.queryAddress() != null) {
      link.local.subnets().stream()
          .filter(subnet -> subnet.length() == 64)
          .forEach(subnet -> guessIn(host, subnet.base().high()));
      link.verifier.former.of(host.mac).stream()
          .filter(
              address -> link.hosts.owner(address) == null && link.local.prefixes.contains(address))
          .forEach(address -> link.guess(host, address));
      host.startSourceTest(link.now());
    }
  }

  /** Tries the addresses that the common kinds of SLAAC would make. */
  void guessIn(LinkHost host, long subnet) {
    IpAddress known = host.queryAddress();
    for (long id :
        new long[] {
          host.mac.eui64(), known != null && known.isLinkLocal() ? known.low() : host.mac.eui64()
        }) {
      if (link.hosts.owner(new IpAddress(subnet, id)) == null) {
        link.guess(host, new IpAddress(subnet, id));
      }
    }
  }

  /** Whether it speaks IPv6, and some subnet has no address of its that is known to be stable. */
  boolean isInDoubt(LinkHost host) {
    return host.queryAddress() != null
        && link.local.subnets().stream()
            .anyMatch(
                subnet ->
                    host.addresses().stream()
                        .noneMatch(
                            known ->
                                known.evidence().kind() == AddressKind.STABLE
                                    && subnet.contains(known.address)));
  }
}
