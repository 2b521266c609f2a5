package rollcall.capture;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.loop.Threads;
import rollcall.os.Capture;

/**
 * A capture whose buffer is large only while frames come fast, as the kernel keeps all of a buffer
 * in memory. It grows before the small one is full, as a lost DAD may hide a host until the next
 * sweep.
 *
 * <p>A buffer cannot change its size, so a second capture takes over. Both run for a moment, so
 * that no frame is lost, and what both have captured is passed on once. One thread calls {@link
 * #read}; any other may send or close.
 */
final class ResizingCapture implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ResizingCapture.class);

  /** Frames come fast if they would fill the small buffer within this time. */
  private static final long FILL_NANOS = 2_000_000_000;

  /** How often their pace is looked at within that time. */
  private static final int LOOKS = 16;

  private static final long CALM_MILLIS = 5000;

  /** What the kernel puts before each frame in the buffer. */
  private static final int SLOT_HEADER = 72;

  /**
   * The buffer's two sizes, in frames.
   *
   * @param longest the bytes of a frame that are kept
   */
  record Sizes(int longest, int small, int large) {}

  /** A capture, and how many frames its buffer holds. */
  private record Buffer(Capture capture, int frames) {}

  private final String device;
  private final String filter;
  private final Sizes sizes;
  private final AtomicBoolean resizing = new AtomicBoolean();
  private final Semaphore handedOver = new Semaphore(0);
  private volatile Buffer current;

  /** What has been read since the next capture began to open; null at other times. */
  private volatile @Nullable List<byte[]> overlap;

  private volatile boolean cameFast;
  private long lookedAt = System.nanoTime();
  private int sinceLook;
  private long droppedEarlier;
  private boolean closed;

  ResizingCapture(String device, String filter, Sizes sizes) throws IOException {
    this.device = device;
    this.filter = filter;
    this.sizes = sizes;
    current = open(sizes.small());
  }

  private Buffer open(int frames) throws IOException {
    return new Buffer(
        Capture.open(device, filter, sizes.longest(), frames * (sizes.longest() + SLOT_HEADER)),
        frames);
  }

  /**
   * Passes on frames until it is closed.
   *
   * @throws IOException when the interface is gone
   */
  void read(Capture.Receiver receiver) throws IOException {
    Capture.Receiver watched =
        frame -> {
          watch(frame);
          receiver.take(frame);
        };
    Buffer reading = current;
    reading.capture().read(watched);
    while (!current.equals(reading)) {
      // No more than one buffer of frames can be older than the next capture.
      reading.capture().readWaiting(reading.frames(), watched);
      reading = current;
      Map<ByteBuffer, Integer> passedOn = takeOverlap();
      reading
          .capture()
          .readWaiting(
              reading.frames(),
              frame -> {
                ByteBuffer key = ByteBuffer.wrap(frame);
                if (passedOn.getOrDefault(key, 0) > 0) {
                  passedOn.merge(key, -1, Integer::sum);
                } else {
                  watched.take(frame);
                }
              });
      handedOver.release();
      if (reading.frames() == sizes.large()) {
        reading.capture().readInBatches(watched);
      } else {
        reading.capture().read(watched);
      }
    }
  }

  private void watch(byte[] frame) {
    List<byte[]> recent = overlap;
    if (recent != null && recent.size() < sizes.large()) {
      recent.add(frame);
    }
    if (++sinceLook >= sizes.small() / LOOKS) {
      long now = System.nanoTime();
      if (now - lookedAt < FILL_NANOS / LOOKS) {
        cameFast = true;
        if (resizing.compareAndSet(false, true)) {
          Threads.start("resize-" + device, this::growUntilCalm);
        }
      }
      lookedAt = now;
      sinceLook = 0;
    }
  }

  private Map<ByteBuffer, Integer> takeOverlap() {
    Map<ByteBuffer, Integer> counts = new HashMap<>();
    requireNonNull(overlap).forEach(frame -> counts.merge(ByteBuffer.wrap(frame), 1, Integer::sum));
    overlap = null;
    return counts;
  }

  private void growUntilCalm() {
    resize(sizes.large());
    do {
      cameFast = false;
    } while (Threads.pause(CALM_MILLIS) && cameFast);
    resize(sizes.small());
    resizing.set(false);
  }

  private void resize(int frames) {
    Buffer former = current;
    synchronized (this) {
      if (closed || former.frames() == frames) {
        return;
      }
      overlap = new ArrayList<>();
      try {
        current = open(frames);
      } catch (IOException e) {
        overlap = null;
        LOG.debug("the capture's buffer keeps its size: {}", e.getMessage());
        return;
      }
      droppedEarlier += former.capture().dropped();
    }
    former.capture().stopReading();
    handedOver.acquireUninterruptibly();
    former.capture().close();
  }

  /** Injects a frame, which this capture reads back only while it changes its size. */
  void send(byte[] frame) throws IOException {
    current.capture().send(frame);
  }

  /** How many frames the kernel has had no room for. */
  synchronized long dropped() {
    return droppedEarlier + current.capture().dropped();
  }

  @Override
  public void close() {
    synchronized (this) {
      closed = true;
    }
    current.capture().close();
    // The reader may have failed, and then it takes nothing over.
    handedOver.release();
  }
}
