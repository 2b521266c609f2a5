package rollcall.cli;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;

/**
 * Draws a bar as a file is read, once that has taken long enough to wonder about, and wipes it
 * after.
 */
final class ProgressBar extends FilterInputStream {
  private static final int CELLS = 30;
  private static final long PACE_NANOS = 500_000_000;

  private final long size;
  private final PrintWriter terminal;
  private long done;
  private long drawAt = System.nanoTime() + PACE_NANOS;
  private boolean drawn;

  ProgressBar(InputStream in, long size, PrintWriter terminal) {
    super(in);
    this.size = size;
    this.terminal = terminal;
  }

  @Override
  public int read(byte[] buffer, int offset, int length) throws IOException {
    int count = super.read(buffer, offset, length);
    done += Math.max(0, count);
    if (System.nanoTime() - drawAt > 0) {
      drawAt = System.nanoTime() + PACE_NANOS / 4;
      drawn = true;
      int percent = (int) Math.min(100, 100 * done / Math.max(1, size));
      int full = percent * CELLS / 100;
      terminal.print(
          size > 0
              ? "\r[" + "#".repeat(full) + ".".repeat(CELLS - full) + "] " + percent + "%"
              : "\r" + (done >> 20) + " MB");
      terminal.flush();
    }
    return count;
  }

  @Override
  public void close() throws IOException {
    if (drawn) {
      terminal.print("\r" + " ".repeat(CELLS + 7) + "\r");
      terminal.flush();
    }
    super.close();
  }
}
