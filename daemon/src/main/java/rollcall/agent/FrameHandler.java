package rollcall.agent;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.report.AddressEvidence;
import rollcall.report.ClaimSource;
import rollcall.wire.EchoPurpose;
import rollcall.wire.Frame;
import rollcall.wire.Payload;

/** Reads what a frame shows of hosts and their addresses, and passes on what it says of names. */
final class FrameHandler {
  private final LinkParts link;
  private final DhcpHandler dhcp;
  private final Ipv4Handler ipv4;
  private final NameHandler names;

  FrameHandler(LinkParts link, DhcpHandler dhcp, Ipv4Handler ipv4) {
    this.ipv4 = ipv4;
    this.link = link;
    this.dhcp = dhcp;
    names = new NameHandler(link);
  }

  void onFrame(Frame frame) {
    Payload payload = frame.payload();
    if (payload instanceof Payload.NeighbourAdvertisement advertisement) {
      link.verifier.onAdvertisement(frame.sender(), advertisement.target());
    } else if (payload instanceof Payload.Dhcp6Reply reply && frame.onLink()) {
      dhcp.onDhcp6Reply(frame, reply);
    }
    if (!link.local.isOtherHost(frame.sender())) {
      return;
    }
    if (payload instanceof Payload.Arp arp) {
      ipv4.onArp(frame, arp);
      return;
    }
    if (payload instanceof Payload.NeighbourSolicitation solicitation
        && frame.source().equals(IpAddress.UNSPECIFIED)) {
      onDad(frame, solicitation.target());
      return;
    }
    boolean onLink = frame.onLink() || isOwnUnicastAnswer(frame);
    TrackedAddress source =
        link.onSign(frame.sender(), frame.source(), signOfSource(frame, onLink));
    if (payload instanceof Payload.ListenerReport report && report.joined() && link.isProbing()) {
      report.groups().stream()
          .limit(LinkHostTable.ADDRESS_LIMIT)
          .forEach(group -> onGroupJoined(frame.sender(), group));
    }
    boolean namesItself =
        onLink
            && (payload instanceof Payload.NameBindings || payload instanceof Payload.Dhcp6Request);
    LinkHost first =
        namesItself ? link.hosts.findOrAdd(frame.sender()) : link.hosts.find(frame.sender());
    if (first == null) {
      return;
    }
    raiseStanding(first, payload);
    boolean fromOwnAddress = source != null && source.isConfirmed();
    if (source != null && fromOwnAddress) {
      source.onHeard(link.now());
      link.reporter.reportAlive(source.host());
    }
    if (source != null && !source.address.isV4()) {
      onSourceShown(source, payload);
    }
    if (onLink || fromOwnAddress) {
      onOwnMessage(
          source == null ? link.sorter.speakerOf(first, payload) : source.host(), source, frame);
    }
  }

  /**
   * IPv4 has no link-local source to show it, so the message's TTL and its subnet must, and a
   * record of the sender's.
   */
  private boolean isOwnUnicastAnswer(Frame frame) {
    if (!(frame.payload() instanceof Payload.NameBindings message)
        || !frame.source().isV4()
        || !message.unrouted()
        || !link.local.mayBeNeighbour(frame.source())) {
      return false;
    }
    return message.bindings().stream()
        .anyMatch(
            binding -> {
              TrackedAddress owner =
                  binding.address() == null ? null : link.hosts.owner(binding.address());
              return binding.ofSender()
                  || (owner != null && owner.host().mac.equals(frame.sender()));
            });
  }

  private AddressSign signOfSource(Frame frame, boolean onLink) {
    if (frame.payload() instanceof Payload.NeighbourAdvertisement advertisement
        && advertisement.target().equals(frame.source())) {
      // A sleep proxy advertises from the address that it stands in for.
      return AddressSign.ADVERTISEMENT;
    }
    boolean answersOurEcho =
        frame.payload() instanceof Payload.EchoReply reply
            && link.isProbing()
            && link.prober.isOurs(reply)
            && link.local.prefixes.contains(frame.source());
    return onLink || answersOurEcho ? AddressSign.OWN_FRAME : AddressSign.HEARSAY;
  }

  private void raiseStanding(LinkHost first, Payload payload) {
    if (payload instanceof Payload.EchoReply reply && link.prober.isOurs(reply)) {
      if (link.hosts.raise(first, LinkHost.Standing.RESPONSIVE)) {
        link.verifier.onResponsive(first);
      }
    } else if (!(payload instanceof Payload.Traffic || payload instanceof Payload.ListenerReport)) {
      link.hosts.raise(first, LinkHost.Standing.ACTIVE);
    }
  }

  /** Takes what the frame shows of the source address that its host prefers. */
  private void onSourceShown(TrackedAddress source, Payload payload) {
    if (payload instanceof Payload.EchoReply reply) {
      source.host().onEchoReply(link.now());
      source.host().first().onEchoReply(link.now());
      boolean toGroup =
          reply.purpose() == EchoPurpose.SOURCE_CHOICE || reply.purpose() == EchoPurpose.ALL_NODES;
      if (toGroup && source.isKindOpen()) {
        SourceAddressTest.onSourceChosen(
            source, link.now(), reply.purpose() == EchoPurpose.ALL_NODES);
      }
    } else if (payload instanceof Payload.Traffic traffic
        && traffic.opensExchange()
        && source.isKindOpen()) {
      if (link.isProbing()) {
        SourceAddressTest.onConnectionOpened(source, link.now());
      } else {
        SourceAddressTest.onSourceChosen(source, link.now(), false);
      }
    }
  }

  private void onDad(Frame frame, IpAddress target) {
    TrackedAddress owner = link.hosts.owner(target);
    // Apple's sleep proxy asks the sleeper's own card so, before it stands in for it.
    boolean asksOwner = owner != null && owner.host().mac.equals(frame.receiver());
    LinkHost host =
        link.local.isOwn(target) || asksOwner ? null : link.hosts.findOrAdd(frame.sender());
    if (host != null) {
      link.verifier.onDad(link.sorter.holderFor(host, target, true), target);
    }
  }

  /**
   * An address that is added with no DAD shows only in its group, and is mostly one that was set by
   * hand.
   */
  private void onGroupJoined(Mac sender, IpAddress group) {
    LinkHost known = link.hosts.find(sender);
    List<TrackedAddress> inGroup =
        known == null
            ? List.of()
            : known.addresses().stream()
                .filter(tracked -> tracked.address.solicitedNode().equals(group))
                .toList();
    inGroup.stream().filter(TrackedAddress::isProxied).forEach(link.verifier::reconsider);
    if (!inGroup.isEmpty()) {
      return;
    }
    List<IpAddress> likely = new ArrayList<>(link.hosts.movableIn(group));
    long id = group.low() & 0xffffff;
    if (id != 0 && !SourceAddressTest.looksRandom(group)) {
      link.local.subnets().forEach(subnet -> likely.add(new IpAddress(subnet.base().high(), id)));
    }
    LinkHost host = likely.isEmpty() ? null : link.hosts.findOrAdd(sender);
    if (host != null) {
      likely.forEach(address -> link.guess(host, address));
    }
  }

  /** Takes a message that the host wrote itself, and did not just forward. */
  private void onOwnMessage(LinkHost host, @Nullable TrackedAddress source, Frame frame) {
    Payload payload = frame.payload();
    if (payload instanceof Payload.NeighbourAdvertisement advertisement) {
      onAdvertisement(host.first(), advertisement, frame.source());
    } else if (payload instanceof Payload.RouterMessage) {
      host.first().onRoleShown(true);
    } else if (payload instanceof Payload.ListenerReport report) {
      onListenerReport(host, report, frame.source());
    } else if (payload instanceof Payload.EchoReply reply
        && reply.purpose() == EchoPurpose.MACHINE) {
      link.sorter.onGroupsOfMachine(host, List.of(reply.group()), frame.source(), true);
    } else if (payload instanceof Payload.TimeExceeded error) {
      Optional.ofNullable(host.findOnMac(error.target())).ifPresent(link.verifier::onForwarded);
    } else if (payload instanceof Payload.Dhcp6Request request) {
      dhcp.onDhcp6Client(
          host, source, HostClaims.of(ClaimSource.DHCP6, request.name(), request.identity()));
      request.leased().stream()
          .limit(LinkHostTable.ADDRESS_LIMIT)
          .forEach(
              address -> {
                link.sorter.onSameMachine(host, address, frame.source());
                link.prove(
                    link.onSign(host.mac, address, AddressSign.HEARSAY), AddressEvidence.DHCP6);
              });
    } else if (payload instanceof Payload.Registration registration
        && source != null
        && registration.address().equals(frame.source())) {
      dhcp.onDhcp6Client(host, source, HostClaims.of(ClaimSource.DHCP6, registration.name(), null));
      if (!registration.valid()) {
        link.verifier.suspect(source, link.now() + AddressVerifier.DAD_MILLIS);
      }
    } else {
      names.onMessage(host, source, frame);
    }
  }

  private void onListenerReport(LinkHost host, Payload.ListenerReport report, IpAddress source) {
    SourceAddressTest test = host.sourceTest();
    if (report.current() && test != null) {
      test.onGroupsReported(report.groups(), link.now());
    }
    link.sorter.onGroupsOfMachine(host, report.groups(), source, !report.joined());
  }

  private void onAdvertisement(
      LinkHost first, Payload.NeighbourAdvertisement advertisement, IpAddress source) {
    IpAddress address = advertisement.target();
    if (advertisement.mac() != null && !advertisement.mac().equals(first.mac)) {
      return;
    }
    boolean fromItself = source.equals(address);
    boolean surelyOwn =
        fromItself || address.isLinkLocal() || HolderTest.hasOwnInterfaceId(first, address);
    // For a proxied address, the router flag is that of the node behind the proxy.
    if (surelyOwn || advertisement.router()) {
      first.onRoleShown(advertisement.router());
    }
    // With no probe to tell, only a proxy's habits can: it does not set Override (RFC 4861, section
    // 7.2.8).
    boolean credible = link.isProbing() || surelyOwn || advertisement.override();
    TrackedAddress target =
        link.onSign(first.mac, address, credible ? AddressSign.ADVERTISEMENT : AddressSign.HEARSAY);
    if (target != null && credible) {
      link.verifier.onAdvertised(target, advertisement.solicited(), fromItself);
    }
  }
}
