package rollcall.channel;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import rollcall.loop.EventLoop;
import rollcall.loop.Threads;

/**
 * Moves messages between a connection and a handler on the event loop. Nothing is queued in
 * between: the reader waits until the handler is done, and the handler is asked for more only when
 * the connection has room.
 */
final class MessagePump {
  static final int MESSAGES_PER_BATCH = 64;
  private static final long KEEP_ALIVE = 1000;

  /** One end. It runs on the loop. */
  interface Handler {
    void onMessage(ChannelMessage message);

    /** Adds what it has to say, up to about {@link #MESSAGES_PER_BATCH}. */
    void collectOutgoing(List<ChannelMessage> messages);

    void onClose();
  }

  private final EventLoop loop;
  private final TlsConnection connection;
  private final Semaphore wakeUps = new Semaphore(0);
  private volatile boolean closed;

  MessagePump(EventLoop loop, TlsConnection connection) {
    this.loop = loop;
    this.connection = connection;
  }

  /** The handler has something to send. */
  void wake() {
    if (wakeUps.availablePermits() == 0) {
      wakeUps.release();
    }
  }

  void close() {
    connection.close();
  }

  /** Runs until the connection fails, and throws the cause. */
  void run(Handler handler) throws IOException {
    Thread writer = Threads.start("channel-out", () -> writeLoop(handler));
    try {
      while (true) {
        List<ChannelMessage> messages = new ArrayList<>();
        do {
          messages.add(connection.read());
        } while (messages.size() < MESSAGES_PER_BATCH && connection.hasMore());
        loop.call(
            () -> {
              messages.forEach(handler::onMessage);
              return messages;
            });
      }
    } finally {
      closed = true;
      writer.interrupt();
      connection.close();
      loop.post(handler::onClose);
    }
  }

  private void writeLoop(Handler handler) {
    try {
      long lastWrite = loop.millis();
      while (!closed) {
        List<ChannelMessage> messages =
            loop.call(
                () -> {
                  List<ChannelMessage> outgoing = new ArrayList<>();
                  handler.collectOutgoing(outgoing);
                  return outgoing;
                });
        if (!messages.isEmpty() || loop.millis() >= lastWrite + KEEP_ALIVE) {
          connection.write(messages.isEmpty() ? List.of(ChannelMessage.Signal.PING) : messages);
          lastWrite = loop.millis();
        }
        if (messages.size() < MESSAGES_PER_BATCH
            && wakeUps.tryAcquire(lastWrite + KEEP_ALIVE - loop.millis(), TimeUnit.MILLISECONDS)) {
          wakeUps.drainPermits();
        }
      }
    } catch (IOException | InterruptedException | CancellationException e) {
      // The reader finds out too, and tells the cause.
    } finally {
      connection.close();
    }
  }
}
