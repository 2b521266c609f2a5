package rollcall.agent;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;
import rollcall.net.IpAddress;
import rollcall.net.NameSource;
import rollcall.net.WeakNames;
import rollcall.report.AddressEvidence;
import rollcall.report.ClaimSource;
import rollcall.wire.Frame;
import rollcall.wire.Payload;

/**
 * Takes the names, and the lists of addresses, in a host's own Node Information, mDNS, LLMNR and
 * NetBIOS messages.
 */
final class NameHandler {
  private final LinkParts link;

  NameHandler(LinkParts link) {
    this.link = link;
  }

  void onMessage(LinkHost host, @Nullable TrackedAddress source, Frame frame) {
    Payload payload = frame.payload();
    if (payload instanceof Payload.NodeName reply && isAnswerToUs(reply.nonce())) {
      onNodeName(host, source, reply);
    } else if (payload instanceof Payload.NodeAddresses reply && isAnswerToUs(reply.nonce())) {
      onListed(host, reply.addresses(), source)
          .forEach(tracked -> link.prove(tracked, AddressEvidence.NODE_INFO));
    } else if (payload instanceof Payload.NameBindings message) {
      onNameBindings(host, source, message, frame.source());
    }
  }

  private boolean isAnswerToUs(long nonce) {
    return !link.isProbing() || link.prober.isOurs(nonce);
  }

  private void onNodeName(LinkHost host, @Nullable TrackedAddress source, Payload.NodeName reply) {
    if (source == null
        || link.sorter.keepsName(
            source, HostClaims.of(ClaimSource.NODE_INFO, reply.name(), null))) {
      return;
    }
    host.onNameClaimed(ClaimSource.NODE_INFO, reply.name());
    host.wakeFirst();
    NameDiscovery discovery = host.nameDiscovery();
    if (!link.isProbing() || discovery == null || !discovery.isFirstAnswer(ClaimSource.NODE_INFO)) {
      return;
    }
    if (host.isNameDiscoveryDone() || !hasJustShownAll(host)) {
      link.prober.queryNodeAddresses(host.mac, source.address);
    } else if (link.interests.isLastWord(ClaimSource.NODE_INFO, reply.name())) {
      discovery.onComplete(link.now());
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
  private void onNameBindings(
      LinkHost host,
      @Nullable TrackedAddress source,
      Payload.NameBindings message,
      IpAddress from) {
    List<Payload.Binding> own =
        message.bindings().stream().filter(binding -> isOwn(host, binding)).toList();
    if (!own.isEmpty()) {
      onOwnBindings(host, source, message, own, from);
    }
    if (message.protocol() == NameSource.MDNS
        && !message.tentative()
        && !host.isUnplaced()
        && (own.isEmpty() || !message.services().isEmpty() || host.nameDiscovery() != null)) {
      host.openNameDiscovery()
          .services()
          .onMessage(message, own.stream().map(Payload.Binding::name).collect(Collectors.toSet()));
    }
    host.wakeFirst();
  }

  private void onOwnBindings(
      LinkHost host,
      @Nullable TrackedAddress source,
      Payload.NameBindings message,
      List<Payload.Binding> own,
      IpAddress from) {
    if (message.protocol() == NameSource.MDNS && !host.isUnplaced()) {
      host.openNameDiscovery().onMdnsMessage(own, message.tentative());
      if (message.tentative() && !link.isProbing()) {
        host.openNameDiscovery().onUnaskedProbe(own.get(0), link.now());
      }
    }
    Set<Name> accepted = new LinkedHashSet<>();
    for (Payload.Binding binding : own) {
      if (message.tentative() || accept(host, source, message.protocol(), binding, from)) {
        accepted.add(binding.name());
      }
    }
    List<IpAddress> listed =
        message.bindings().stream()
            .filter(binding -> accepted.contains(binding.name()))
            .flatMap(binding -> Stream.ofNullable(binding.address()))
            .filter(
                address ->
                    !address.isV4()
                        || link.isProbing()
                        || address.equals(from)
                        || hasOneIpv4(message))
            .toList();
    onListed(host, listed, source).stream()
        .filter(tracked -> !message.tentative())
        .forEach(TrackedAddress::onTiedToName);
  }

  /** With no probe to tell, one of several may be another card's. */
  private static boolean hasOneIpv4(Payload.NameBindings message) {
    return message.bindings().stream()
            .flatMap(binding -> Stream.ofNullable(binding.address()))
            .filter(IpAddress::isV4)
            .distinct()
            .count()
        == 1;
  }

  private boolean accept(
      LinkHost host,
      @Nullable TrackedAddress source,
      NameSource protocol,
      Payload.Binding binding,
      IpAddress from) {
    ClaimSource claimSource =
        switch (protocol) {
          case MDNS -> ClaimSource.MDNS;
          case NETBIOS -> ClaimSource.NETBIOS;
          default -> ClaimSource.LLMNR;
        };
    TrackedAddress bound = binding.address() == null ? source : host.findOnMac(binding.address());
    // WebRTC hides a host's address behind a new UUID for each call.
    if (!binding.reverse() && WeakNames.isUuid(binding.text())) {
      return false;
    }
    if (bound != null
        && link.sorter.keepsName(bound, HostClaims.of(claimSource, binding.text(), null))) {
      return true;
    }
    if (host.isUnplaced() || !host.openNameDiscovery().onBinding(claimSource, binding)) {
      return false;
    }
    if (source != null) {
      source.onTiedToName();
    }
    if (link.isProbing()
        && protocol != NameSource.NETBIOS
        && binding.reverse()
        && host.openNameDiscovery().isFirstAnswer(claimSource)) {
      link.prober.queryName(host.mac, from, protocol, Type.AAAA, List.of(binding.name()));
      if (link.local.settings.ipv4()
          && host.ipv4Addresses().isEmpty()
          && !host.openNameDiscovery().isRoutine()) {
        link.prober.queryName(host.mac, from, protocol, Type.A, List.of(binding.name()));
      }
    }
    return true;
  }

  /**
   * Avahi announces itself as soon as DAD ends, which may be before the address is confirmed here.
   */
  private static boolean isOwn(LinkHost host, Payload.Binding binding) {
    IpAddress address = binding.address();
    TrackedAddress known = address == null ? null : host.findOnMac(address);
    return binding.ofSender()
        || (known != null && known.isConfirmedOrDidDad())
        || (address != null && address.low() == host.mac.eui64());
  }

  /** Follows up the addresses that a host lists as its own, and returns those that are tracked. */
  private List<TrackedAddress> onListed(
      LinkHost host, List<IpAddress> listed, @Nullable TrackedAddress source) {
    List<IpAddress> addresses =
        listed.stream().distinct().limit(LinkHostTable.ADDRESS_LIMIT).toList();
    List<TrackedAddress> found = new ArrayList<>();
    for (IpAddress address : addresses) {
      link.sorter.onSameMachine(host, address, source == null ? addresses.get(0) : source.address);
      // A host lists the addresses of its other cards too, which a probe here would sort out.
      boolean otherCard =
          address.isLinkLocal()
              ? host.addresses().stream()
                  .anyMatch(own -> own.isConfirmed() && own.address.isLinkLocal())
              : !link.local.prefixes.contains(address);
      TrackedAddress tracked =
          otherCard ? host.findOnMac(address) : link.onSign(host.mac, address, AddressSign.LISTING);
      if (tracked != null) {
        found.add(tracked);
      }
      if (addresses.stream().anyMatch(other -> other.isLinkLocal() && other.low() == address.low())
          && address.low() != host.mac.eui64()) {
        link.prove(tracked, AddressEvidence.LINK_LOCAL_ID);
      }
    }
    return found;
  }
}
