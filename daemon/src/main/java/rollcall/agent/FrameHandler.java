package rollcall.agent;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.report.AddressEvidence;
import rollcall.report.ClaimSource;
import rollcall.wire.Frame;
import rollcall.wire.Payload;

/** Reads what a frame shows of hosts, their addresses and their names. */
final class FrameHandler {
  private final LocalLinkEnd local;
  private final LinkHostTable hosts;
  private final AddressVerifier verifier;
  private final ProbeSender prober;
  private final ChangeReporter reporter;
  private final Timeline timeline;
  private final boolean probing;

  FrameHandler(
      LocalLinkEnd local,
      LinkHostTable hosts,
      AddressVerifier verifier,
      ProbeSender prober,
      ChangeReporter reporter,
      Timeline timeline) {
    this.local = local;
    this.hosts = hosts;
    this.verifier = verifier;
    this.prober = prober;
    this.reporter = reporter;
    this.timeline = timeline;
    probing = local.settings.probe();
  }

  void onFrame(Frame frame) {
    Payload payload = frame.payload();
    if (payload instanceof Payload.NeighbourAdvertisement advertisement) {
      verifier.onAdvertisement(frame.sender(), advertisement.target());
    } else if (payload instanceof Payload.Dhcp6Reply reply && frame.onLink()) {
      onDhcp6Reply(frame, reply);
    }
    if (!local.isOtherHost(frame.sender())) {
      return;
    }
    if (payload instanceof Payload.NeighbourSolicitation solicitation
        && frame.source().equals(IpAddress.UNSPECIFIED)) {
      onDad(frame.sender(), solicitation.target());
      return;
    }
    TrackedAddress source = onSign(frame.sender(), frame.source(), frame.onLink());
    boolean namesItself = frame.onLink() && payload instanceof Payload.NameBindings;
    LinkHost host = namesItself ? hosts.findOrAdd(frame.sender()) : hosts.find(frame.sender());
    if (host == null) {
      return;
    }
    hosts.onSeenAgain(host);
    boolean fromOwnAddress = source != null && source.isConfirmed();
    if (source != null && fromOwnAddress) {
      source.onHeard(timeline.now());
      reporter.reportAlive(host);
    }
    if (source != null && showsSourceChoice(payload) && source.isKindOpen()) {
      boolean mayBeOld = payload instanceof Payload.GroupEchoReply reply && reply.toAll();
      SourceAddressTest.onSourceChosen(source, timeline.now(), mayBeOld);
    }
    if (frame.onLink() || fromOwnAddress) {
      onOwnMessage(host, frame);
    }
  }

  /** With probes there is a clean test; a program's own choice of source would only confuse it. */
  private boolean showsSourceChoice(Payload payload) {
    return payload instanceof Payload.GroupEchoReply
        || (!probing && payload instanceof Payload.Traffic traffic && traffic.opensExchange());
  }

  private void onDad(Mac sender, IpAddress target) {
    LinkHost host = local.isOwn(target) ? null : hosts.findOrAdd(sender);
    if (host != null) {
      if (!host.addresses().isEmpty() && host.find(target) == null) {
        hosts.onSeenAgain(host);
      }
      verifier.onDad(host, target);
    }
  }

  /** Follows up a sign of an address. What may have been routed counts only inside the prefixes. */
  @Nullable TrackedAddress onSign(Mac mac, IpAddress address, boolean firsthand) {
    LinkHost host = hosts.find(mac);
    boolean plausible =
        address.isAssignable()
            && !isAnycast(address)
            && (firsthand || (probing && local.prefixes.contains(address)))
            && !local.isOwn(address);
    if (!plausible) {
      return host == null ? null : host.find(address);
    }
    if (host == null && hosts.owner(address) == null) {
      host = hosts.findOrAdd(mac);
    }
    return host == null ? null : verifier.onSign(host, address, firsthand);
  }

  /** Every router answers for this one (RFC 4291, section 2.6.1). */
  private static boolean isAnycast(IpAddress address) {
    return address.low() == 0;
  }

  /** Takes a message that the host wrote itself, and did not just forward. */
  private void onOwnMessage(LinkHost host, Frame frame) {
    Payload payload = frame.payload();
    SourceAddressTest test = host.sourceTest();
    if (payload instanceof Payload.NeighbourAdvertisement advertisement) {
      onAdvertisement(host, advertisement);
    } else if (payload instanceof Payload.ListenerReport report
        && report.current()
        && test != null) {
      test.onGroupsReported(report.groups(), timeline.now());
    } else if (payload instanceof Payload.NodeName reply
        && (!probing || prober.isOurs(reply.nonce()))) {
      onNodeName(host, reply, frame.source());
    } else if (payload instanceof Payload.NodeAddresses reply
        && (!probing || prober.isOurs(reply.nonce()))) {
      reply.addresses().stream()
          .limit(LinkHostTable.ADDRESS_LIMIT)
          .forEach(address -> prove(onListed(host, address), AddressEvidence.NODE_INFO));
    } else if (payload instanceof Payload.NameBindings records) {
      onNameBindings(host, records);
    } else if (payload instanceof Payload.Dhcp6Request request) {
      request.leased().stream()
          .limit(LinkHostTable.ADDRESS_LIMIT)
          .forEach(address -> prove(onSign(host.mac, address, false), AddressEvidence.DHCP6));
    } else if (payload instanceof Payload.Registration registration
        && !registration.valid()
        && registration.address().equals(frame.source())) {
      TrackedAddress released = host.find(registration.address());
      if (released != null) {
        verifier.suspect(released, timeline.now() + AddressVerifier.DAD_MILLIS);
      }
    }
  }

  private void onAdvertisement(LinkHost host, Payload.NeighbourAdvertisement advertisement) {
    if (advertisement.mac() != null && !advertisement.mac().equals(host.mac)) {
      return;
    }
    host.onAdvertisement(advertisement.router());
    TrackedAddress target = onSign(host.mac, advertisement.target(), true);
    if (target != null && advertisement.solicited()) {
      verifier.onAnswer(target);
    }
  }

  private void onNodeName(LinkHost host, Payload.NodeName reply, IpAddress source) {
    host.onNameClaimed(ClaimSource.NODE_INFO, reply.name());
    host.wakeBy(timeline.now());
    NameDiscovery discovery = host.nameDiscovery();
    if (probing
        && discovery != null
        && discovery.isFirstAnswer(ClaimSource.NODE_INFO)
        && (host.isNameDiscoveryDone() || !hasJustShownAll(host))) {
      prober.queryNodeAddresses(host.mac, source);
    }
  }

  /** Whether it was seen joining, with a routable address and none whose kind is in doubt. */
  private static boolean hasJustShownAll(LinkHost host) {
    boolean routable = false;
    for (TrackedAddress tracked : host.addresses()) {
      if (!tracked.didDad() || tracked.isKindOpen()) {
        return false;
      }
      routable |= !tracked.address.isLinkLocal();
    }
    return routable;
  }

  /** A name is the sender's only if tied to an address of its own; reflectors repeat others'. */
  private void onNameBindings(LinkHost host, Payload.NameBindings records) {
    ClaimSource source =
        records.protocol() == NameSource.MDNS ? ClaimSource.MDNS : ClaimSource.LLMNR;
    NameDiscovery discovery = host.openNameDiscovery();
    Set<Name> own = new HashSet<>();
    for (Payload.Binding binding : records.bindings()) {
      if (isOwn(host, binding) && discovery.onBinding(source, binding)) {
        own.add(binding.name());
        if (probing && binding.reverse() && discovery.isFirstAnswer(source)) {
          prober.queryName(host.mac, records.protocol(), Type.AAAA, List.of(binding.name()));
        }
      }
    }
    for (Payload.Binding binding : records.bindings()) {
      if (binding.address() != null && own.contains(binding.name())) {
        onListed(host, binding.address());
      }
    }
    host.wakeBy(timeline.now());
  }

  /**
   * Avahi announces itself as soon as DAD ends, which may be before the address is confirmed here.
   */
  private static boolean isOwn(LinkHost host, Payload.Binding binding) {
    IpAddress address = binding.address();
    TrackedAddress known = address == null ? null : host.find(address);
    return binding.ofSender()
        || (known != null && known.isConfirmedOrDidDad())
        || (address != null && address.low() == host.mac.eui64());
  }

  /** A host lists the addresses of its other cards too, which a probe here would sort out. */
  private @Nullable TrackedAddress onListed(LinkHost host, IpAddress address) {
    boolean otherCard =
        address.isLinkLocal() ? host.queryAddress() != null : !local.prefixes.contains(address);
    return otherCard ? host.find(address) : onSign(host.mac, address, true);
  }

  private void onDhcp6Reply(Frame frame, Payload.Dhcp6Reply reply) {
    TrackedAddress client = hosts.owner(frame.destination());
    Mac mac = client == null ? frame.receiver() : client.host.mac;
    LinkHost host = local.isOtherHost(mac) ? hosts.findOrAdd(mac) : null;
    if (host != null) {
      reply.leased().stream()
          .filter(IpAddress::isAssignable)
          .limit(LinkHostTable.ADDRESS_LIMIT)
          .forEach(address -> verifier.onLeased(host, address));
    }
  }

  private void prove(@Nullable TrackedAddress tracked, AddressEvidence proof) {
    if (tracked != null && !tracked.address.isLinkLocal()) {
      AddressClassifier.prove(tracked, proof);
      tracked.host.wakeBy(timeline.now());
    }
  }
}
