package rollcall.capture;

import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.agent.InterfaceState;
import rollcall.agent.LinkSettings;
import rollcall.base.IoAction;
import rollcall.loop.Threads;
import rollcall.metrics.DaemonStatus;
import rollcall.net.Mac;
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

  /** Neighbour discovery, which comes in floods, is no longer than this. */
  private static final int SHORT = 128;

  private static final int VLAN_TAGS = 8;

  /** When large, it outlasts a collection of the heap. */
  private static final ResizingCapture.Sizes SHORT_BUFFER =
      new ResizingCapture.Sizes(SHORT + VLAN_TAGS, 5000, 30_000);

  private static final ResizingCapture.Sizes LONG_BUFFER =
      new ResizingCapture.Sizes(Capture.WHOLE_FRAME, 320, 1300);

  /** Short frames have a capture of their own, in which they take an eighth of the room. */
  private record Captures(
      ResizingCapture shortFrames, ResizingCapture longFrames, ConnectionCapture connections) {
    long dropped() {
      return shortFrames.dropped() + longFrames.dropped() + connections.dropped();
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
  private volatile @Nullable Captures capture;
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
    Captures open = capture;
    return new DaemonStatus.Link(
        settings.name(),
        status.running(),
        frames.sum(),
        malformed.sum(),
        droppedEarlier.sum() + (open == null ? 0 : open.dropped()),
        sent.sum());
  }

  /** Fails unless frames can be captured on the device. */
  public static void requireCapturable(Device device) throws IOException {
    requireEthernet(device);
    Capture.open(device.name(), "less 1").close();
  }

  /** To libpcap the loopback is Ethernet too. */
  private static void requireEthernet(Device device) throws IOException {
    if (device.mac() == 0) {
      throw new IOException(
          device.name() + " is not an Ethernet or Wi-Fi link; name the LAN interface.");
    }
  }

  void open(Device device) throws IOException {
    close();
    requireEthernet(device);
    String name = device.name();
    String filter = "(" + FILTER + (settings.ipv4() ? IPV4 : "") + ") and len ";
    ResizingCapture longFrames = new ResizingCapture(name, filter + "> " + SHORT, LONG_BUFFER);
    ResizingCapture shortFrames = null;
    Captures opened;
    try {
      shortFrames = new ResizingCapture(name, filter + "<= " + SHORT, SHORT_BUFFER);
      opened =
          new Captures(shortFrames, longFrames, new ConnectionCapture(name, new Mac(device.mac())));
    } catch (IOException e) {
      longFrames.close();
      Optional.ofNullable(shortFrames).ifPresent(ResizingCapture::close);
      throw e;
    }
    index = device.index();
    capture = opened;
    Capture.Receiver receiver = bytes -> decode(bytes).ifPresent(this::pass);
    startReading(opened, () -> opened.shortFrames().read(receiver));
    startReading(opened, () -> opened.longFrames().read(receiver));
    startReading(
        opened,
        () ->
            opened
                .connections()
                .read(
                    bytes ->
                        decode(bytes)
                            .ifPresent(
                                frame -> {
                                  opened.connections().count(frame.source());
                                  pass(frame);
                                })));
  }

  void send(byte[] frame) {
    Captures open = capture;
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

  private void startReading(Captures captures, IoAction reading) {
    Threads.start(
        "capture-" + settings.name(),
        () -> {
          try {
            reading.run();
          } catch (IOException e) {
            LOG.debug("{}", e.getMessage());
            if (captures.equals(capture)) {
              index = 0;
            }
            onFailure.run();
          }
        });
  }

  /** A trunk also delivers the tagged frames of other links. */
  private void pass(Frame frame) {
    if (frame.vlan() == 0) {
      onFrame.accept(frame);
    }
  }

  private Optional<Frame> decode(byte[] bytes) {
    frames.increment();
    try {
      return FrameDecoder.decode(LinkType.ETHERNET, bytes);
    } catch (MalformedException e) {
      malformed.increment();
      if (malformed.sum() == 1) {
        LOG.info(
            "dropped a malformed frame on {} ({}); rollcall status counts them from here on",
            settings.name(),
            e.getMessage());
      }
      return Optional.empty();
    }
  }

  void close() {
    Captures open = capture;
    capture = null;
    if (open != null) {
      droppedEarlier.add(open.dropped());
      open.shortFrames().close();
      open.longFrames().close();
      open.connections().close();
    }
  }
}
