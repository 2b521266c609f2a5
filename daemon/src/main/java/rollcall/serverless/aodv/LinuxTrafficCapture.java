package rollcall.serverless.aodv;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.loop.EventLoop;
import rollcall.loop.ExpiringMap;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.os.Capture;
import rollcall.os.Device;
import rollcall.serverless.common.InterfaceCaptures;
import rollcall.serverless.common.UdpDatagram;
import rollcall.wire.ByteReader;
import rollcall.wire.MalformedException;

/**
 * Tells a node what its sockets cannot: which routes the kernel uses, who sends it data, and each
 * neighbour's MAC. Frames are read on a thread for each interface.
 */
final class LinuxTrafficCapture implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(LinuxTrafficCapture.class);

  /** The packets of one flow are told to the node this often. */
  private static final long REPORT_INTERVAL = 100;

  /**
   * A flow with so many packets in that time is filtered out for a moment. Reading each of its
   * packets would cost more than forwarding it.
   */
  private static final int BUSY_FLOW_PACKETS = 32;

  /** Too short for the flow's sender to seem silent. */
  private static final long EXCLUSION_TIME = NeighbourLink.SILENCE - 50;

  /** The kernel limits a filter's size. Further busy flows are read in full. */
  private static final int EXCLUSION_LIMIT = 16;

  private record Flow(IpAddress source, IpAddress destination, Mac sender) {
    String exclusion() {
      return " and not (%s src %s and %1$s dst %s)"
          .formatted(protocolOf(destination), source, destination);
    }
  }

  /** A flow's packets in its present interval. */
  private static final class PacketCount {
    final Flow flow;
    int packets;

    PacketCount(Flow flow) {
      this.flow = flow;
    }
  }

  private final List<IpPrefix> prefixes;
  private final EventLoop loop;
  private final TimerGroup timers;
  private final Consumer<Consumer<AodvNode>> toNode;
  private final InterfaceCaptures captures;
  private volatile Map<String, Mac> ownMacs = Map.of();

  // Guarded by this.
  private final ExpiringMap<Flow, PacketCount> packetCounts;
  private final List<String> exclusions = new ArrayList<>();

  /** Events go to {@code toNode}, which takes them to the node's thread. */
  LinuxTrafficCapture(
      List<IpPrefix> prefixes,
      EventLoop loop,
      TimerGroup timers,
      Consumer<Consumer<AodvNode>> toNode) {
    this.prefixes = prefixes;
    this.loop = loop;
    this.timers = timers;
    this.toNode = toNode;
    packetCounts = new ExpiringMap<>(4096, loop::millis);
    captures =
        new InterfaceCaptures(
            device -> Capture.headers(device.name(), filter(device)), this::onFrame);
  }

  void attach(List<Device> usable) {
    ownMacs =
        usable.stream().collect(Collectors.toMap(Device::name, device -> new Mac(device.mac())));
    captures.attach(usable);
  }

  Optional<String> problem() {
    return captures.problem();
  }

  /** Sends a datagram to a MAC, past the kernel's routes. */
  void send(UdpDatagram datagram, Mac to) {
    Optional.ofNullable(ownMacs.get(datagram.link()))
        .ifPresent(
            from ->
                captures.send(datagram.link(), datagram.toFrame(from, AodvNodeSettings.PORT, to)));
  }

  /**
   * The AODV messages that come, and the packets for the mesh that pass through this card, but for
   * those of neighbour discovery.
   */
  private synchronized String filter(Device device) {
    return ("(udp dst port %d and not ether src %s and (ether multicast or ether dst %2$s))"
            + " or (ether host %2$s and not ether multicast and (%s) and not udp port %1$d"
            + " and not (icmp6 and ip6[40] >= 133 and ip6[40] <= 137)%s)")
        .formatted(
            AodvNodeSettings.PORT,
            new Mac(device.mac()),
            prefixes.stream()
                .map(prefix -> protocolOf(prefix.base()) + " dst net " + prefix)
                .collect(Collectors.joining(" or ")),
            String.join("", exclusions));
  }

  private static String protocolOf(IpAddress address) {
    return address.isV4() ? "ip" : "ip6";
  }

  private void onFrame(String link, byte[] frame) {
    try {
      ByteReader in = new ByteReader(frame);
      boolean broadcast = !in.mac().isUnicast();
      Mac sender = in.mac();
      in.skip(2);
      IpPacket packet = IpPacket.of(in.rest());
      if (packet.isUdpTo(AodvNodeSettings.PORT)) {
        NextHop neighbour = new NextHop(link, packet.source());
        if (sender.isUnicast()) {
          toNode.accept(node -> node.onControlFrame(neighbour, sender, broadcast));
        }
      } else if (count(new Flow(packet.source(), packet.destination(), sender)) == 1) {
        toNode.accept(
            sender.equals(ownMacs.get(link))
                ? node -> node.onDataSent(packet.source(), packet.destination())
                : node -> node.onDataReceived(packet.source(), packet.destination(), link, sender));
      }
    } catch (MalformedException e) {
      LOG.debug("a frame on {} is cut short", link);
    }
  }

  /** Returns the packet's number in its flow's present interval. */
  private int count(Flow flow) {
    int number;
    synchronized (this) {
      PacketCount count = packetCounts.get(flow);
      if (count == null) {
        count = new PacketCount(flow);
        packetCounts.put(flow, count, REPORT_INTERVAL);
      }
      number = ++count.packets;
    }
    if (number == BUSY_FLOW_PACKETS && excludeBusyFlows()) {
      loop.post(() -> timers.after(EXCLUSION_TIME, this::endExclusions));
    }
    return number;
  }

  /**
   * Takes those along that are nearly busy, as a change of filter is dear too. Says whether they
   * are the first, with whose time all end.
   */
  private synchronized boolean excludeBusyFlows() {
    int before = exclusions.size();
    packetCounts.values().stream()
        .filter(count -> count.packets >= BUSY_FLOW_PACKETS / 8)
        .sorted(Comparator.comparingInt(count -> -count.packets))
        .map(count -> count.flow)
        .filter(flow -> flow.source().isV4() == flow.destination().isV4())
        .map(Flow::exclusion)
        .distinct()
        .filter(clause -> !exclusions.contains(clause))
        .limit(EXCLUSION_LIMIT - (long) before)
        .toList()
        .forEach(exclusions::add);
    if (exclusions.size() == before) {
      return false;
    }
    captures.changeFilters(this::filter);
    return before == 0;
  }

  private synchronized void endExclusions() {
    exclusions.clear();
    captures.changeFilters(this::filter);
  }

  @Override
  public void close() {
    captures.close();
  }
}
