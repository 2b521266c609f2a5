package rollcall.aodv;

import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import rollcall.loop.Schedule;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Nic;
import rollcall.wire.Datagram;
import rollcall.zone.MessageCounts;

/** This node's place in one prefix: its links, its addresses, and the sending of messages there. */
final class Radio {
  private static final IpAddress BROADCAST = IpAddress.of(new byte[] {-1, -1, -1, -1});

  final IpPrefix prefix;
  final MessageCounts counts;
  long lastBroadcast = Timeline.LONG_AGO;

  private final Schedule schedule;
  private final Consumer<Datagram> socket;
  private List<Nic> nics = List.of();
  private List<IpAddress> own = List.of();

  Radio(IpPrefix prefix, Schedule schedule, MessageCounts counts, Consumer<Datagram> socket) {
    this.prefix = prefix;
    this.schedule = schedule;
    this.counts = counts;
    this.socket = socket;
  }

  void update(List<Nic> present) {
    nics = present;
    own =
        present.stream()
            .flatMap(nic -> Stream.concat(nic.addresses().stream(), nic.others().stream()))
            .filter(prefix::contains)
            .distinct()
            .toList();
  }

  boolean isUp() {
    return !own.isEmpty();
  }

  /** The address that it is known by; all zeros if it has none. */
  IpAddress self() {
    return own.isEmpty() ? prefix.base().unspecified() : own.get(0);
  }

  boolean isOwn(IpAddress address) {
    return own.contains(address);
  }

  /** Whether a route may lead there. */
  boolean isOtherNode(IpAddress address) {
    return prefix.contains(address) && !isOwn(address) && !address.equals(address.unspecified());
  }

  boolean hasLink(String link) {
    return nics.stream().anyMatch(nic -> nic.name().equals(link));
  }

  void broadcast(Control message, int hopLimit) {
    lastBroadcast = schedule.now();
    IpAddress everyone = prefix.base().isV4() ? BROADCAST : IpAddress.ALL_NODES;
    nics.forEach(nic -> send(message, new Hop(nic.name(), everyone), hopLimit));
  }

  void send(Control message, Hop to, int hopLimit) {
    IpAddress source =
        own.stream()
            .filter(
                address ->
                    nics.stream().anyMatch(nic -> nic.name().equals(to.link()) && nic.has(address)))
            .findFirst()
            .orElse(self());
    if (isUp()) {
      counts.add(MessageCounts.Fate.SENT);
      socket.accept(
          new Datagram(
              to.link(), source, to.address(), Mesh.PORT, hopLimit, Codec.encode(message)));
    }
  }

  static boolean isEveryone(IpAddress address) {
    return address.equals(BROADCAST) || address.isMulticast();
  }
}
