package rollcall.capture;

import java.io.IOException;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.agent.InterfaceState;
import rollcall.agent.LinkSettings;
import rollcall.loop.Threads;
import rollcall.metrics.DaemonStatus;
import rollcall.os.Capture;
import rollcall.os.Device;
import rollcall.wire.Frame;
import rollcall.wire.FrameDecoder;
import rollcall.wire.LinkType;
import rollcall.wire.MalformedException;

/** The capture on one watched interface, whichever device has that name at the moment. */
public final class LinkCapture {
  private static final Logger LOG = LoggerFactory.getLogger(LinkCapture.class);

  /**
   * ICMPv6, also behind MLD's hop-by-hop header; mDNS, LLMNR, NetBIOS and DHCP. Routed data stays
   * out.
   */
  private static final String FILTER =
      "(ip6 and (ip6[6] = 58 or ip6[6] = 0)) or (udp and (port 5353 or port 5355 or port 546 or"
          + " port 547 or port 67 or port 137 or dst port 138))";

  /** ARP, and the answers to echoes with rollcall's mark. */
  private static final String IPV4 =
      " or arp or (icmp and (icmp[0] = 11 or (icmp[0] = 0 and icmp[8:4] = 0x726f6c6c)))";

  /** The first packet of a connection shows which source a host picks. */
  private static final String OPENINGS = " or (ip6 and ip6[6] = 6 and ip6[53] & 0x12 = 0x02)";

  /** Neighbour discovery, which comes in floods, is no longer than this. */
  private static final int SHORT = 128;

  private static final int VLAN_TAGS = 8;

  /** Holds 30,000 short frames, enough to outlast a collection of the heap. */
  private static final int SHORT_BUFFER = 6 << 20;

  /** Short frames have a capture of their own, in which they take an eighth of the room. */
  private record Pair(Capture shortFrames, Capture longFrames) {
    long dropped() {
      return shortFrames.dropped() + longFrames.dropped();
    }
  }

  final LinkSettings settings;
  volatile InterfaceState status = InterfaceState.DOWN;

  private final LongAdder frames = new LongAdder();
  private final LongAdder malformed = new LongAdder();
  private final LongAdder sent = new LongAdder();
  private final LongAdder droppedEarlier = new LongAdder();

  private final Consumer<Frame> onFrame;
  private final Runnable onFailure;
  private volatile @Nullable Pair capture;
  private volatile int index;

  LinkCapture(LinkSettings settings, Consumer<Frame> onFrame, Runnable onFailure) {
    this.settings = settings;
    this.onFrame = onFrame;
    this.onFailure = onFailure;
  }

  /** The kernel's index of the device being captured on; zero if there is none. */
  int index() {
    return capture == null ? 0 : index;
  }

  DaemonStatus.Link health() {
    Pair open = capture;
    return new DaemonStatus.Link(
        settings.name(),
        status.running(),
        frames.sum(),
        malformed.sum(),
        droppedEarlier.sum() + (open == null ? 0 : open.dropped()),
        sent.sum());
  }

  /** To libpcap the loopback is Ethernet too. */
  public static Capture capture(Device device, String filter) throws IOException {
    if (device.mac() == 0) {
      throw new IOException(
          device.name() + " is not an Ethernet or Wi-Fi link; name the LAN interface.");
    }
    return Capture.open(device.name(), filter);
  }

  void open(Device device) throws IOException {
    close();
    String filter = "(" + FILTER + OPENINGS + (settings.ipv4() ? IPV4 : "") + ") and ";
    Capture longFrames = capture(device, filter + "len > " + SHORT);
    Pair opened;
    try {
      opened =
          new Pair(
              Capture.open(
                  device.name(), filter + "len <= " + SHORT, SHORT + VLAN_TAGS, SHORT_BUFFER),
              longFrames);
    } catch (IOException e) {
      longFrames.close();
      throw e;
    }
    index = device.index();
    capture = opened;
    Stream.of(opened.shortFrames(), longFrames)
        .forEach(each -> Threads.start("capture-" + device.name(), () -> read(each, opened)));
  }

  void send(byte[] frame) {
    Pair open = capture;
    try {
      if (open != null) {
        // Through the capture that it would match, which does not read back its own.
        (frame.length <= SHORT ? open.shortFrames() : open.longFrames()).send(frame);
        sent.increment();
      }
    } catch (IOException e) {
      // A lost probe is repeated, and a lost interface is reported by netlink.
      LOG.debug("{}", e.getMessage());
    }
  }

  private void read(Capture from, Pair pair) {
    try {
      from.read(this::decode);
    } catch (IOException e) {
      LOG.debug("{}", e.getMessage());
      if (pair.equals(capture)) {
        index = 0;
      }
      onFailure.run();
    }
  }

  private void decode(byte[] bytes) {
    frames.increment();
    try {
      // A trunk also delivers the tagged frames of other links.
      FrameDecoder.decode(LinkType.ETHERNET, bytes)
          .filter(frame -> frame.vlan() == 0)
          .ifPresent(onFrame);
    } catch (MalformedException e) {
      malformed.increment();
      if (malformed.sum() == 1) {
        LOG.info(
            "dropped a malformed frame on {} ({}); rollcall status counts them from here on",
            settings.name(),
            e.getMessage());
      }
    }
  }

  void close() {
    Pair open = capture;
    capture = null;
    if (open != null) {
      droppedEarlier.add(open.dropped());
      open.shortFrames().close();
      open.longFrames().close();
    }
  }
}
