package rollcall.os;

import com.sun.jna.LastErrorException;
import com.sun.jna.NativeLong;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/**
 * A pipe for a child's output, which is read without waiting. Java's own would copy into memory,
 * without limit, whatever is still being written when the child ends.
 */
public final class OutputPipe implements AutoCloseable {
  private static final int NONBLOCK = 0x800;

  private final int[] ends = new int[2];

  /** An empty one. */
  public OutputPipe() throws IOException {
    Libc.require();
    try {
      Libc.pipe2(ends, Descriptor.CLOEXEC | NONBLOCK);
    } catch (LastErrorException e) {
      throw Libc.failure(e);
    }
  }

  /** Where the child writes. It is opened anew, so the child's writes do wait. */
  public ProcessBuilder.Redirect redirect() {
    return ProcessBuilder.Redirect.appendTo(Path.of("/proc/self/fd/" + ends[1]).toFile());
  }

  /** Fills the buffer from its start with what is there now, and returns how much that was. */
  public int read(ByteBuffer buffer) {
    try {
      return Libc.read(ends[0], buffer, new NativeLong(buffer.capacity())).intValue();
    } catch (LastErrorException e) {
      return 0;
    }
  }

  @Override
  public void close() {
    Libc.close(ends[0]);
    Libc.close(ends[1]);
  }
}
