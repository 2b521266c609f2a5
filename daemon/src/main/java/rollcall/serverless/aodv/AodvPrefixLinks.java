package rollcall.serverless.aodv;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import rollcall.loop.Timeline;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.serverless.common.InterfaceAddresses;
import rollcall.serverless.common.MessageCounters;
import rollcall.serverless.common.UdpDatagram;

/** This node's place in one prefix: its links, its addresses, and the sending of messages there. */
final class AodvPrefixLinks {
  private static final IpAddress BROADCAST = IpAddress.of(new byte[] {-1, -1, -1, -1});

  final IpPrefix prefix;
  final MessageCounters counts;
  long lastBroadcast = Timeline.LONG_AGO;

  private final TimerGroup timers;
  private final AodvNode.Outputs outputs;
  private final SubnetBroadcasts subnetBroadcasts;
  private List<InterfaceAddresses> nics = List.of();
  private List<IpAddress> ownAddresses = List.of();

  AodvPrefixLinks(
      IpPrefix prefix, TimerGroup timers, MessageCounters counts, AodvNode.Outputs outputs) {
    this.prefix = prefix;
    this.timers = timers;
    this.counts = counts;
    this.outputs = outputs;
    subnetBroadcasts = new SubnetBroadcasts(prefix, timers);
  }

  void update(List<InterfaceAddresses> present) {
    nics = present;
    ownAddresses =
        present.stream()
            .flatMap(nic -> Stream.concat(nic.addresses().stream(), nic.otherAddresses().stream()))
            .filter(prefix::contains)
            .distinct()
            .toList();
  }

  boolean isUp() {
    return !ownAddresses.isEmpty();
  }

  /** The address that it is known by; all zeros if it has none. */
  IpAddress primaryAddress() {
    return ownAddresses.isEmpty() ? prefix.base().unspecified() : ownAddresses.get(0);
  }

  boolean isOwn(IpAddress address) {
    return ownAddresses.contains(address);
  }

  /** Whether a route may lead there. */
  boolean isOtherNode(IpAddress address) {
    return prefix.contains(address) && !isOwn(address) && !address.equals(address.unspecified());
  }

  boolean hasLink(String link) {
    return nics.stream().anyMatch(nic -> nic.name().equals(link));
  }

  void broadcast(AodvMessage message, int hopLimit) {
    lastBroadcast = timers.now();
    // A last try at a route also looks for neighbours that have not been heard.
    boolean lastResort =
        message instanceof AodvMessage.RouteRequest request
            && request.extensions().isEmpty()
            && request.hops() + hopLimit >= AodvParameters.NET_DIAMETER;
    IpAddress allNodes = prefix.base().isV4() ? BROADCAST : IpAddress.ALL_NODES;
    for (InterfaceAddresses nic : nics) {
      send(message, new NextHop(nic.name(), allNodes), hopLimit);
      if (lastResort || subnetBroadcasts.isNeededOn(nic.name())) {
        subnetBroadcasts
            .addressesOn(nic)
            .forEach(address -> send(message, new NextHop(nic.name(), address), hopLimit));
      }
    }
  }

  /** Sends by the kernel's routes. */
  void send(AodvMessage message, NextHop to, int hopLimit) {
    datagram(message, to, hopLimit).ifPresent(outputs.socket());
  }

  /** Sends straight to a neighbour, whatever the kernel's routes say. */
  void sendToMac(AodvMessage message, NextHop to, Mac mac, int hopLimit) {
    datagram(message, to, hopLimit).ifPresent(datagram -> outputs.frames().accept(datagram, mac));
  }

  private Optional<UdpDatagram> datagram(AodvMessage message, NextHop to, int hopLimit) {
    if (!isUp()) {
      return Optional.empty();
    }
    IpAddress source =
        ownAddresses.stream()
            .filter(
                address ->
                    nics.stream().anyMatch(nic -> nic.name().equals(to.link()) && nic.has(address)))
            .findFirst()
            .orElse(primaryAddress());
    counts.add(MessageCounters.Counter.SENT);
    return Optional.of(
        new UdpDatagram(
            to.link(),
            source,
            to.address(),
            AodvNodeSettings.PORT,
            hopLimit,
            AodvCodec.encode(message)));
  }

  /** Whether a message to this address is for all neighbours. */
  boolean isBroadcast(IpAddress address) {
    return address.equals(BROADCAST)
        || address.isMulticast()
        || nics.stream().anyMatch(nic -> subnetBroadcasts.addressesOn(nic).contains(address));
  }

  /** Notes which address a neighbour broadcasts to. */
  void onBroadcast(NextHop from, IpAddress address) {
    if (address.equals(BROADCAST)) {
      subnetBroadcasts.onLimitedBroadcast(from);
    } else if (address.isV4()) {
      subnetBroadcasts.onSubnetBroadcast(from);
    }
  }
}
