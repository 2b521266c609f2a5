package rollcall.os;

import com.sun.jna.LastErrorException;
import com.sun.jna.NativeLong;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.ClosedChannelException;
import java.util.concurrent.Semaphore;

/** A file descriptor that one thread waits on, and any other may close. */
final class Descriptor implements AutoCloseable {
  static final int CLOEXEC = 0x80000;

  private static final short POLLIN = 1;

  /** Takes what is ready. */
  interface Step {
    void take() throws IOException;
  }

  final int fd;

  private final int wakeFd;
  private final Semaphore reading = new Semaphore(1);
  private volatile boolean closed;

  /** Takes the descriptor over. */
  Descriptor(int fd) {
    this.fd = fd;
    try {
      wakeFd = Libc.eventfd(0, CLOEXEC);
    } catch (LastErrorException e) {
      Libc.close(fd);
      throw e;
    }
  }

  /** Takes a step whenever there is something to read, until it is closed. */
  void serve(Step step) throws IOException {
    ByteBuffer both = ByteBuffer.allocateDirect(16).order(ByteOrder.nativeOrder());
    both.putInt(0, fd).putShort(4, POLLIN).putInt(8, wakeFd).putShort(12, POLLIN);
    reading.acquireUninterruptibly();
    try {
      while (!closed) {
        try {
          Libc.poll(both, new NativeLong(2), -1);
          if (!closed) {
            step.take();
          }
        } catch (LastErrorException e) {
          if (e.getErrorCode() != Libc.EINTR && e.getErrorCode() != Libc.EAGAIN) {
            throw Libc.failure(e);
          }
        }
      }
    } finally {
      reading.release();
    }
  }

  /** Takes a step unless it is closed, as the number may be another file's by then. */
  synchronized void use(Step step) throws IOException {
    if (closed) {
      throw new ClosedChannelException();
    }
    try {
      step.take();
    } catch (LastErrorException e) {
      throw Libc.failure(e);
    }
  }

  /** Waits for the reader's present step, and so must not be called from it. */
  @Override
  public void close() {
    synchronized (this) {
      if (closed) {
        return;
      }
      closed = true;
    }
    Libc.write(wakeFd, Libc.struct(8).putLong(1).array(), new NativeLong(8));
    reading.acquireUninterruptibly();
    Libc.close(fd);
    Libc.close(wakeFd);
    reading.release();
  }
}
