package rollcall.resolver;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.report.AddressEvidence;
import rollcall.report.AddressKind;
import rollcall.report.AgentReport;
import rollcall.report.ConfirmedAddress;

/** Applies the settings and the links' prefixes to addresses. */
final class PublicationRules {
  private final ResolverPolicy policy;
  private final PinTable pins;
  private final AddressOwners owners;
  private final Map<LinkId, AgentReport.Probing> probing = new HashMap<>();
  private final Map<LinkId, List<IpPrefix>> prefixes = new LinkedHashMap<>();

  PublicationRules(ResolverPolicy policy, PinTable pins, AddressOwners owners) {
    this.policy = policy;
    this.pins = pins;
    this.owners = owners;
  }

  Map<LinkId, List<IpPrefix>> prefixes() {
    return prefixes;
  }

  /** Whether the link's Agent probes, so that silence there means something. */
  boolean isProbed(LinkId linkId) {
    return probingOn(linkId) == AgentReport.Probing.ON;
  }

  AgentReport.Probing probingOn(LinkId linkId) {
    return probing.getOrDefault(linkId, AgentReport.Probing.UNKNOWN);
  }

  void onProbing(LinkId linkId, AgentReport.Probing reported) {
    probing.put(linkId, reported);
  }

  boolean isOnLink(LinkId linkId, IpAddress address) {
    return IpPrefix.anyContains(prefixes.getOrDefault(linkId, List.of()), address);
  }

  List<AddressDecision> decisionsFor(Host host) {
    List<AddressDecision> decisions = new ArrayList<>();
    for (HostOnLink presence : host.presences()) {
      presence.addresses().forEach(confirmed -> decisions.add(decide(host, presence, confirmed)));
    }
    return decisions;
  }

  private AddressDecision decide(Host host, HostOnLink presence, ConfirmedAddress confirmed) {
    IpAddress address = confirmed.address();
    Pin pin = confirmed.evidence() == AddressEvidence.PROXIED ? null : pins.of(address);
    boolean onLink = isOnLink(presence.linkId, address);
    Name zone = onLink && tellsZone(address) ? zoneOf(presence.linkId, address) : zoneOf(presence);
    String whyNoForward = "";
    boolean pointer = false;
    boolean linkLocalPointer = false;
    if (presence.isGone()) {
      whyNoForward = "the host has left";
    } else if (!onLink) {
      whyNoForward = "outside the link's prefixes";
    } else if (!confirmed.evidence().isOwn() && pin == null) {
      whyNoForward = "it may be another machine's";
    } else if (address.isLinkLocal()) {
      linkLocalPointer = policy.linkLocalPtr();
      whyNoForward =
          policy.linkLocal()
              ? ""
              : linkLocalPointer ? "link-local addresses get only a PTR" : "link_local is off";
    } else if (owners.owner(address) != null && !host.equals(owners.owner(address))) {
      whyNoForward = "another host had it first";
    } else if (confirmed.evidence() == AddressEvidence.UNDECIDED
        && pin == null
        && policy.temporary() != ResolverPolicy.Temporary.PUBLISH) {
      pointer = policy.temporary() == ResolverPolicy.Temporary.PTR;
      whyNoForward = "it may be temporary";
    } else if (confirmed.evidence().kind() == AddressKind.TEMPORARY
        && pin == null
        && policy.temporary() != ResolverPolicy.Temporary.PUBLISH) {
      pointer = policy.temporary() == ResolverPolicy.Temporary.PTR;
      whyNoForward =
          pointer ? "temporary addresses get only a PTR" : "temporary addresses are skipped";
    } else {
      pointer = true;
    }
    return new AddressDecision(
        presence, confirmed, zone, pin, pointer, linkLocalPointer, whyNoForward);
  }

  /**
   * An IPv4 address that no subnet names goes with the host's IPv6 ones, so that it has one name.
   */
  private boolean tellsZone(IpAddress address) {
    return address.isV4()
        ? policy.subnets().stream()
            .anyMatch(subnet -> subnet.prefix() != null && subnet.prefix().contains(address))
        : !address.isLinkLocal();
  }

  private Name zoneOf(LinkId linkId, IpAddress address) {
    if (policy.subnets().isEmpty()) {
      return policy.zone();
    }
    int length =
        prefixes.getOrDefault(linkId, List.of()).stream()
            .filter(prefix -> prefix.contains(address))
            .mapToInt(IpPrefix::length)
            .max()
            .orElse(0);
    return policy.zoneOf(address, linkId, length);
  }

  /**
   * The zone for an address that does not say: that of the host's other addresses, or else of its
   * link.
   */
  private Name zoneOf(HostOnLink presence) {
    if (policy.subnets().isEmpty()) {
      return policy.zone();
    }
    Stream<IpAddress> others =
        presence.addresses().stream()
            .map(ConfirmedAddress::address)
            .filter(address -> isOnLink(presence.linkId, address));
    Stream<IpAddress> bases =
        prefixes.getOrDefault(presence.linkId, List.of()).stream().map(IpPrefix::base);
    return Stream.concat(others, bases)
        .filter(this::tellsZone)
        .findFirst()
        .map(address -> zoneOf(presence.linkId, address))
        .orElseGet(() -> policy.zoneOf(IpAddress.ALL_NODES, presence.linkId, 128));
  }
}
