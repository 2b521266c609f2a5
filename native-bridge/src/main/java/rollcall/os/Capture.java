package rollcall.os;

import java.io.EOFException;
import java.io.IOException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.pcap4j.core.BpfProgram.BpfCompileMode;
import org.pcap4j.core.NotOpenException;
import org.pcap4j.core.PcapHandle;
import org.pcap4j.core.PcapNativeException;
import org.pcap4j.core.PcapNetworkInterface.PromiscuousMode;
import org.pcap4j.packet.namednumber.DataLinkType;

/**
 * Raw Ethernet frames from and to one interface. One thread calls {@link #read}; any other may send
 * or close.
 */
public final class Capture implements AutoCloseable {
  /** A full frame with two VLAN tags. The kernel's ring gives every frame a slot this large. */
  private static final int SNAP_LENGTH = 1522;

  private static final int BUFFER_BYTES = 8 << 20;
  private static final int PCAP_ERROR_PERM_DENIED = -8;
  private static final int PCAP_ERROR_PROMISC_PERM_DENIED = -11;

  private final String device;
  private final PcapHandle handle;
  private final Semaphore reading = new Semaphore(1);
  private volatile boolean closed;
  private long dropped;

  private Capture(String device, PcapHandle handle) {
    this.device = device;
    this.handle = handle;
  }

  /**
   * Opens a promiscuous capture, without which a bridge that snoops multicast hides traffic.
   *
   * @throws IOException with one sentence that says what to do
   */
  public static Capture open(String device, String filter) throws IOException {
    PcapHandle handle = activate(device);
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

  private static PcapHandle activate(String device) throws IOException {
    Libc.require();
    try {
      return new PcapHandle.Builder(device)
          .snaplen(SNAP_LENGTH)
          .bufferSize(BUFFER_BYTES)
          .promiscuousMode(PromiscuousMode.PROMISCUOUS)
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

  /**
   * Waits for a frame.
   *
   * @return null once closed
   * @throws IOException when the interface is gone, after which only a new capture helps
   */
  public byte @Nullable [] read() throws IOException {
    reading.acquireUninterruptibly();
    try {
      while (!closed) {
        try {
          return handle.getNextRawPacketEx();
        } catch (TimeoutException | EOFException e) {
          // Woken with nothing to read: look at the flag again.
        }
      }
      return null;
    } catch (PcapNativeException | NotOpenException e) {
      throw failure(device, e);
    } finally {
      reading.release();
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
      dropped = closed ? dropped : handle.getStats().getNumPacketsDropped();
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
    try {
      handle.breakLoop();
    } catch (NotOpenException e) {
      return;
    }
    reading.acquireUninterruptibly();
    handle.close();
    reading.release();
  }
}
