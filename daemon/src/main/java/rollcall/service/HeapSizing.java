package rollcall.service;

import com.sun.management.HotSpotDiagnosticMXBean;
import com.sun.management.VMOption;
import java.lang.management.ManagementFactory;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.stream.Stream;
import rollcall.loop.Threads;

/**
 * Lets the heap grow in few steps while there is work, and gives back what is free once there is
 * none.
 *
 * <p>The serial collector sizes the heap only in a full collection, by a fixed share of free room.
 * A large share wastes memory, and a small one makes a burst of hosts pay for dozens of full
 * collections. So this sets the share anew after each collection. It does nothing if the admin has
 * set either share.
 */
public final class HeapSizing {
  private static final String LEAST_FREE = "MinHeapFreeRatio";
  private static final String MOST_FREE = "MaxHeapFreeRatio";

  /** The room that a full collection leaves while there is work; enough for 10,000 more hosts. */
  private static final long ROOM_BYTES = 28 << 20;

  /**
   * A heap that holds more than this gets only the spare share, as its peak matters more than its
   * collections.
   */
  private static final long LARGE_HEAP_BYTES = 160 << 20;

  /** The room that stays when there is none; enough for a small site's sweeps and audits. */
  private static final long RESTING_ROOM_BYTES = 3 << 20;

  /** The share that is free at least while there is work. */
  private static final int SPARE_PERCENT = 8;

  /** Less than this is not worth a full collection. */
  private static final long WORTH_RETURNING_BYTES = 2 << 20;

  /** With no collection for this long, the work is over. */
  private static final long QUIET_MILLIS = 2000;

  private final HotSpotDiagnosticMXBean options;
  private long restingSize;
  private final Runtime runtime = Runtime.getRuntime();
  private final ReferenceQueue<Object> collections = new ReferenceQueue<>();

  private HeapSizing(HotSpotDiagnosticMXBean options, long startingSize) {
    restingSize = startingSize;
    this.options = options;
  }

  /** Starts it, for the life of the JVM. */
  public static void start() {
    long startingSize = Runtime.getRuntime().totalMemory();
    Threads.start(
        "heap-sizing",
        () -> {
          try {
            HeapSizing sizing =
                new HeapSizing(
                    ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class),
                    startingSize);
            if (sizing.isOurs()) {
              sizing.run();
            }
          } catch (IllegalArgumentException | LinkageError | InterruptedException e) {
            // This JVM has no such options, and sizes its heap by itself.
          }
        });
  }

  private boolean isOurs() {
    return options.getVMOption("UseSerialGC").getValue().equals("true")
        && Stream.of(LEAST_FREE, MOST_FREE)
            .allMatch(name -> options.getVMOption(name).getOrigin() == VMOption.Origin.DEFAULT);
  }

  private void run() throws InterruptedException {
    while (true) {
      keepFree(used() > LARGE_HEAP_BYTES ? 0 : ROOM_BYTES, SPARE_PERCENT);
      boolean grown = runtime.totalMemory() - restingSize >= WORTH_RETURNING_BYTES;
      if (!awaitCollection(grown ? QUIET_MILLIS : Long.MAX_VALUE)) {
        keepFree(RESTING_ROOM_BYTES, 1);
        System.gc();
        restingSize = runtime.totalMemory();
      }
      restingSize = Math.min(restingSize, runtime.totalMemory());
    }
  }

  /** Any collection clears a weak reference to a new object. */
  private boolean awaitCollection(long millis) throws InterruptedException {
    Reference<Object> marker = new WeakReference<>(new Object(), collections);
    try {
      return collections.remove(millis) != null;
    } finally {
      marker.clear();
    }
  }

  private long used() {
    return runtime.totalMemory() - runtime.freeMemory();
  }

  private void keepFree(long bytes, int leastPercent) {
    long percent = Math.max(leastPercent, 100 * bytes / (used() + bytes));
    // The JVM refuses a least share above the greatest.
    options.setVMOption(MOST_FREE, "100");
    options.setVMOption(LEAST_FREE, String.valueOf(percent));
    options.setVMOption(MOST_FREE, String.valueOf(percent));
  }
}
