package rollcall.sim;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import rollcall.net.DhcpIdentities;
import rollcall.net.DhcpIdentity;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.report.AddressEvidence;
import rollcall.report.AgentReport;
import rollcall.report.ClaimSource;
import rollcall.report.ConfirmedAddress;
import rollcall.resolver.HostView;

/** A host on a third link, of which a test tells the Resolver what an Agent would. */
final class ReportedHost {
  private static final String LINK = "br3";
  private static final List<IpPrefix> PREFIXES =
      Stream.of("192.0.2.0/24", "198.51.100.0/24", "2001:db8:3::/64")
          .map(text -> IpPrefix.parse(text).orElseThrow())
          .toList();

  final Mac mac;
  DhcpIdentity identity;
  String name;

  private final SimulatedSite site;

  /** One that sends the usual client identifier. */
  ReportedHost(SimulatedSite site, String name) {
    this.site = site;
    this.name = name;
    mac = site.host("").mac;
    identity = DhcpIdentity.ofClientId(TestPackets.bytes("01", mac));
    site.report(LINK, new AgentReport.LinkState(LINK, PREFIXES));
  }

  /**
   * It now has just these addresses. Of the IPv4 ones, those that end in 100 or more are leased.
   */
  ReportedHost has(String... addresses) {
    List<ConfirmedAddress> confirmed =
        Stream.of(addresses)
            .map(text -> IpAddress.parse(text).orElseThrow())
            .map(address -> new ConfirmedAddress(address, evidence(address)))
            .toList();
    site.report(
        mac,
        new AgentReport.HostState(
            LINK,
            mac,
            confirmed,
            Map.of(ClaimSource.DHCP4, name),
            new DhcpIdentities(identity, null),
            true));
    site.advance(SimulatedSite.SECOND);
    return this;
  }

  private static AddressEvidence evidence(IpAddress address) {
    if (!address.isV4()) {
      return AddressEvidence.HAND_SET;
    }
    return (address.low() & 0xff) >= 100 ? AddressEvidence.LEASED : AddressEvidence.STATIC;
  }

  void forget() {
    has();
    site.admin().forget(mac.toString());
    site.advance(SimulatedSite.SECOND);
  }

  HostView view() {
    return site.admin().show(mac.toString());
  }

  /** The label that the table gives it. */
  String label() {
    return view().name().getLabelString(0);
  }

  /** What {@code show} says of one of its addresses. */
  String outcome(String address) {
    HostView.AddressView view =
        view().addresses().stream()
            .filter(each -> each.address().toString().equals(address))
            .findFirst()
            .orElseThrow();
    return (view.name() == null ? "no: " : "yes: ")
        + view.reason().substring(view.reason().indexOf("; ") + 2);
  }
}
