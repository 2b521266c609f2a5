package rollcall.capture;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Collectors;
import rollcall.loop.Threads;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.os.Capture;

/**
 * Captures the first packet of each TCP connection over IPv6, which shows which source address a
 * host picks. A few from an address show all that there is to learn. So on a busy link the kernel's
 * filter leaves out the addresses that keep opening connections, for a few seconds at a time, and
 * every other address is still seen at once.
 *
 * <p>It is a capture of its own because a change of filter loses the frames of that moment.
 */
final class ConnectionCapture implements AutoCloseable {
  private static final String FILTER = "ip6 and ip6[6] = 6 and ip6[53] & 0x12 = 0x02";

  /** Two VLAN tags, and the headers of IPv6 and TCP. */
  private static final int HEADERS = 14 + 8 + 40 + 20;

  private static final int BUFFER_BYTES = 192 << 10;
  private static final long PERIOD_MILLIS = 10_000;

  /** With fewer connections than this in a period, every one is captured. */
  private static final int BUSY_LINK = 256;

  private static final int BUSY_SOURCE = 8;

  /** Keeps the filter short. Any further busy sources stay captured. */
  private static final int LEFT_OUT_LIMIT = 200;

  private static final int SOURCE_LIMIT = 4096;

  private final String device;
  private final String filter;
  private final Capture capture;

  /**
   * This period's connections by the last 32 bits of their source, which a filter compares in one
   * step.
   */
  private final Map<Integer, Integer> bySource = new HashMap<>();

  private long periodEnd = System.nanoTime();
  private int connections;
  private boolean leavingOut;

  /** Connections that this machine routes to the link come from its own MAC, and are left out. */
  ConnectionCapture(String device, Mac own) throws IOException {
    this.device = device;
    // With "inbound" in its place, libpcap would drop the first frame after each change of filter.
    filter = FILTER + " and not ether src " + own;
    capture = Capture.open(device, filter, HEADERS, BUFFER_BYTES);
  }

  /**
   * Passes on frames until it is closed.
   *
   * @throws IOException when the interface is gone
   */
  void read(Capture.Receiver receiver) throws IOException {
    capture.read(receiver);
  }

  /** Counts a connection that {@link #read} has passed on. */
  synchronized void count(IpAddress source) {
    if (!leavingOut && System.nanoTime() - periodEnd >= 0) {
      startPeriod();
    }
    if (bySource.size() < SOURCE_LIMIT || bySource.containsKey((int) source.low())) {
      bySource.merge((int) source.low(), 1, Integer::sum);
    }
    // A filter takes time to compile, so the next one waits for twice as many connections.
    if (++connections >= BUSY_LINK && Integer.bitCount(connections) == 1) {
      leaveOutBusySources();
    }
  }

  private void startPeriod() {
    periodEnd = System.nanoTime() + PERIOD_MILLIS * 1_000_000;
    bySource.clear();
    connections = 0;
  }

  private void leaveOutBusySources() {
    String busy =
        bySource.entrySet().stream()
            .filter(source -> source.getValue() >= BUSY_SOURCE)
            .sorted(Map.Entry.<Integer, Integer>comparingByValue().reversed())
            .limit(LEFT_OUT_LIMIT)
            .map(source -> " and ip6[20:4] != 0x" + Integer.toHexString(source.getKey()))
            .collect(Collectors.joining());
    if (busy.isEmpty()) {
      return;
    }
    capture.changeFilter(filter + busy);
    if (!leavingOut) {
      leavingOut = true;
      Threads.start(
          "filter-" + device,
          () -> {
            Threads.pause(PERIOD_MILLIS);
            captureAll();
          });
    }
  }

  private synchronized void captureAll() {
    leavingOut = false;
    startPeriod();
    capture.changeFilter(filter);
  }

  /** How many frames the kernel has had no room for. */
  long dropped() {
    return capture.dropped();
  }

  @Override
  public void close() {
    capture.close();
  }
}
