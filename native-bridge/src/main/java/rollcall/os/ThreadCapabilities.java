package rollcall.os;

import com.sun.jna.NativeLong;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * Linux keeps capabilities for each thread, and a new process starts from those of the thread that
 * made it.
 */
public final class ThreadCapabilities {
  private static final int PR_CAPBSET_DROP = 24;
  private static final int PR_SET_NO_NEW_PRIVS = 38;
  private static final int PR_CAP_AMBIENT = 47;
  private static final int PR_CAP_AMBIENT_CLEAR_ALL = 4;
  private static final int CAPABILITY_VERSION_3 = 0x20080522;

  private ThreadCapabilities() {}

  /**
   * Makes sure that no program which this thread starts has a capability, or can gain one. There is
   * no way back, and other threads keep theirs.
   */
  public static void dropForGood() throws IOException {
    Libc.require();
    // Each step may be refused: dropping bounds takes CAP_SETPCAP, and a system call filter may bar
    // capset. Only the outcome counts.
    prctl(PR_SET_NO_NEW_PRIVS, 1);
    prctl(PR_CAP_AMBIENT, PR_CAP_AMBIENT_CLEAR_ALL);
    for (int capability = 0; capability < Long.SIZE; capability++) {
      prctl(PR_CAPBSET_DROP, capability);
    }
    Libc.capset(new int[] {CAPABILITY_VERSION_3, 0}, new int[6]);

    List<String> status = Files.readAllLines(Path.of("/proc/thread-self/status"));
    boolean root = status.stream().anyMatch(line -> line.matches("Uid:.*\\s0(\\s.*)?"));
    // A program of root's gets all that the thread is permitted; any other, the ambient set.
    if (!status.contains("NoNewPrivs:\t1")
        || !isEmpty(status, "CapAmb")
        || (root && !isEmpty(status, "CapPrm"))) {
      throw new IOException(
          "its capabilities cannot be dropped; let the daemon call prctl and capset");
    }
  }

  private static boolean isEmpty(List<String> status, String set) {
    return status.stream().anyMatch(line -> line.matches(set + ":\\s0+"));
  }

  private static void prctl(int option, int argument) {
    NativeLong unused = new NativeLong(0);
    Libc.prctl(option, new NativeLong(argument), unused, unused, unused);
  }
}
