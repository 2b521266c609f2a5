package rollcall.serverless.aodv;

import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import rollcall.loop.Timeline;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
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
  private final Consumer<UdpDatagram> socket;
  private List<InterfaceAddresses> nics = List.of();
  private List<IpAddress> ownAddresses = List.of();

  AodvPrefixLinks(
      IpPrefix prefix, TimerGroup timers, MessageCounters counts, Consumer<UdpDatagram> socket) {
    this.prefix = prefix;
    this.timers = timers;
    this.counts = counts;
    this.socket = socket;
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
    IpAddress allNodes = prefix.base().isV4() ? BROADCAST : IpAddress.ALL_NODES;
    nics.forEach(nic -> send(message, new NextHop(nic.name(), allNodes), hopLimit));
  }

  void send(AodvMessage message, NextHop to, int hopLimit) {
    IpAddress source =
        ownAddresses.stream()
            .filter(
                address ->
                    nics.stream().anyMatch(nic -> nic.name().equals(to.link()) && nic.has(address)))
            .findFirst()
            .orElse(primaryAddress());
    if (isUp()) {
      counts.add(MessageCounters.Counter.SENT);
      socket.accept(
          new UdpDatagram(
              to.link(),
              source,
              to.address(),
              AodvNodeSettings.PORT,
              hopLimit,
              AodvCodec.encode(message)));
    }
  }

  static boolean isBroadcastOrMulticast(IpAddress address) {
    return address.equals(BROADCAST) || address.isMulticast();
  }
}
