package rollcall.os;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.pcap4j.core.BpfProgram.BpfCompileMode;
import org.pcap4j.core.NotOpenException;
import org.pcap4j.core.PcapHandle;
import org.pcap4j.core.PcapNativeException;
import org.pcap4j.core.PcapNetworkInterface.PromiscuousMode;
import org.pcap4j.core.RawPacketListener;
import org.pcap4j.packet.namednumber.DataLinkType;

/**
 * Raw Ethernet frames from and to one interface. One thread calls {@link #read}; any other may send
 * or close.
 */
public final class Capture implements AutoCloseable {
  /** A full frame with two VLAN tags. */
  public static final int WHOLE_FRAME = 1522;

  private static final long BATCH_NANOS = 1_000_000;
  private static final Duration CAUGHT_UP = Duration.ofNanos(200_000);

  private static final int PCAP_ERROR_PERM_DENIED = -8;
  private static final int PCAP_ERROR_PROMISC_PERM_DENIED = -11;

  private final String device;
  private final PcapHandle handle;
  private final Semaphore reading = new Semaphore(1);
  private final AtomicReference<@Nullable String> nextFilter = new AtomicReference<>();
  private volatile boolean closed;
  private volatile boolean stopping;
  private long dropped;

  /** Until the filter was set, any traffic could fill the buffer. */
  private final long droppedUnfiltered;

  private Capture(String device, PcapHandle handle) throws PcapNativeException, NotOpenException {
    this.device = device;
    this.handle = handle;
    droppedUnfiltered = handle.getStats().getNumPacketsDropped();
  }

  /** Opens a capture of whole frames, with room for a thousand. */
  public static Capture open(String device, String filter) throws IOException {
    return open(device, filter, WHOLE_FRAME, 2 << 20);
  }

  /**
   * Opens a promiscuous capture, without which a bridge that snoops multicast hides traffic. The
   * kernel gives each frame in the buffer a slot as large as the longest.
   *
   * @throws IOException with one sentence that says what to do
   */
  public static Capture open(String device, String filter, int longest, int bufferBytes)
      throws IOException {
    return filtered(
        device, activate(device, longest, bufferBytes, PromiscuousMode.PROMISCUOUS), filter);
  }

  /**
   * Opens a capture of the start of each frame, up to the end of its IP addresses, that leaves the
   * card's own filter on.
   */
  public static Capture headers(String device, String filter) throws IOException {
    return filtered(device, activate(device, 64, 1 << 20, PromiscuousMode.NONPROMISCUOUS), filter);
  }

  private static Capture filtered(String device, PcapHandle handle, String filter)
      throws IOException {
    try {
      if (!handle.getDlt().equals(DataLinkType.EN10MB)) {
        throw new IOException(
            device + " is not an Ethernet or Wi-Fi link; name the LAN interface.");
      }
      handle.setFilter(filter, BpfCompileMode.OPTIMIZE);
      return new Capture(device, handle);
    } catch (PcapNativeException | NotOpenException | IOException e) {
      handle.close();
      throw e instanceof IOException known ? known : failure(device, e);
    }
  }

  private static PcapHandle activate(
      String device, int longest, int bufferBytes, PromiscuousMode mode) throws IOException {
    Libc.require();
    try {
      return new PcapHandle.Builder(device)
          .snaplen(longest)
          .bufferSize(bufferBytes)
          .promiscuousMode(mode)
          .immediateMode(true)
          .build();
    } catch (PcapNativeException e) {
      Integer code = e.getReturnCode();
      if (code != null
          && (code == PCAP_ERROR_PERM_DENIED || code == PCAP_ERROR_PROMISC_PERM_DENIED)) {
        throw new IOException(
            "no permission to capture on " + device + "; run as root or grant CAP_NET_RAW.", e);
      }
      throw failure(device, e);
    } catch (LinkageError e) {
      throw new IOException(
          "libpcap cannot be loaded; install it (on Debian: apt install libpcap0.8).", e);
    }
  }

  private static IOException failure(String device, Exception cause) {
    return new IOException("cannot capture on " + device + ": " + cause.getMessage(), cause);
  }

  /** Takes frames. */
  public interface Receiver {
    /** Takes one. A failure ends the reading. */
    void take(byte[] frame) throws IOException;
  }

  /**
   * Passes on frames until {@link #close} or {@link #stopReading}. Asking pcap4j for them one by
   * one would cost two native allocations each.
   *
   * @throws IOException when the interface is gone, after which only a new capture helps
   */
  public void read(Receiver receiver) throws IOException {
    receive(
        receiver,
        listener -> {
          String filter = nextFilter.getAndSet(null);
          if (filter != null) {
            handle.setFilter(filter, BpfCompileMode.OPTIMIZE);
          }
          if (!stopping) {
            handle.loop(-1, listener);
          }
          return stopping;
        });
  }

  /** Passes on the frames that wait in the buffer, up to a number, and waits for no more. */
  public void readWaiting(int limit, Receiver receiver) throws IOException {
    receive(
        receiver,
        listener -> {
          handle.setBlockingMode(PcapHandle.BlockingMode.NONBLOCKING);
          try {
            handle.dispatch(limit, listener);
          } finally {
            handle.setBlockingMode(PcapHandle.BlockingMode.BLOCKING);
          }
          return true;
        });
  }

  /**
   * As {@link #read}, for a flood, in which waking for each frame costs more than the frame does.
   * Whenever it has caught up, it lets frames gather for a millisecond.
   */
  public void readInBatches(Receiver receiver) throws IOException {
    read(
        frame -> {
          receiver.take(frame);
          Duration age = Duration.between(handle.getTimestamp().toInstant(), Instant.now());
          if (!age.isNegative() && age.compareTo(CAUGHT_UP) < 0) {
            LockSupport.parkNanos(BATCH_NANOS);
          }
        });
  }

  /** A call into libpcap that delivers frames, and says whether the reading is over. */
  private interface Delivery {
    boolean run(RawPacketListener listener)
        throws PcapNativeException, NotOpenException, InterruptedException;
  }

  private void receive(Receiver receiver, Delivery delivery) throws IOException {
    // pcap4j swallows whatever a listener throws.
    AtomicReference<Exception> failure = new AtomicReference<>();
    RawPacketListener listener =
        frame -> {
          try {
            receiver.take(frame);
          } catch (IOException | RuntimeException e) {
            failure.set(e);
            breakLoop();
          }
        };
    reading.acquireUninterruptibly();
    try {
      boolean over = false;
      while (!over && !closed && failure.get() == null) {
        try {
          over = delivery.run(listener);
        } catch (InterruptedException e) {
          // Its word for a broken loop: look at the flags again.
        }
      }
    } catch (PcapNativeException | NotOpenException e) {
      failure.set(e);
    } finally {
      reading.release();
    }
    Exception cause = failure.get();
    if (cause != null) {
      throw failure(device, cause);
    }
  }

  /** Makes {@link #read} return, and leaves the frames that it has not read in the buffer. */
  public void stopReading() {
    stopping = true;
    breakLoop();
  }

  /** Has the reader change the filter, as libpcap lets no other thread do that safely. */
  public void changeFilter(String filter) {
    nextFilter.set(filter);
    breakLoop();
  }

  private void breakLoop() {
    try {
      handle.breakLoop();
    } catch (NotOpenException e) {
      // Then there is none.
    }
  }

  /** Injects a frame. This capture does not read it back. */
  public void send(byte[] frame) throws IOException {
    try {
      handle.sendPacket(frame);
    } catch (PcapNativeException | NotOpenException e) {
      throw new IOException("cannot send on " + device + ": " + e.getMessage(), e);
    }
  }

  /** How many frames the kernel has had no room for. */
  public synchronized long dropped() {
    try {
      dropped = closed ? dropped : handle.getStats().getNumPacketsDropped() - droppedUnfiltered;
    } catch (PcapNativeException | NotOpenException e) {
      // The interface is gone, and the last count stands.
    }
    return dropped;
  }

  /** An idle read never times out and libpcap's close hangs behind it, so the reader goes first. */
  @Override
  public synchronized void close() {
    if (closed) {
      return;
    }
    closed = true;
    breakLoop();
    reading.acquireUninterruptibly();
    handle.close();
    reading.release();
  }
}
