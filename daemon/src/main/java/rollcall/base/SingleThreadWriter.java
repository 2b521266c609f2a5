package rollcall.base;

import java.io.IOException;
import java.io.Writer;

/**
 * A buffer that takes no lock. JSON is written a few characters at a time, and the locks of the
 * JDK's writers would cost more than the writing.
 */
public final class SingleThreadWriter extends Writer {
  private final Writer out;
  private final char[] buffer = new char[4096];
  private int used;

  /** Buffers what is written on to this. */
  public SingleThreadWriter(Writer out) {
    this.out = out;
  }

  @Override
  public void write(int character) throws IOException {
    if (used == buffer.length) {
      drain();
    }
    buffer[used++] = (char) character;
  }

  @Override
  public void write(String text, int offset, int length) throws IOException {
    for (int i = offset; i < offset + length; i++) {
      write(text.charAt(i));
    }
  }

  @Override
  public void write(char[] text, int offset, int length) throws IOException {
    drain();
    out.write(text, offset, length);
  }

  private void drain() throws IOException {
    out.write(buffer, 0, used);
    used = 0;
  }

  @Override
  public void flush() throws IOException {
    drain();
    out.flush();
  }

  @Override
  public void close() throws IOException {
    drain();
    out.close();
  }
}
