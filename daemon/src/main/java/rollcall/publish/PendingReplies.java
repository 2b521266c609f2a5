package rollcall.publish;

import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.xbill.DNS.Message;

/** An exchange with a server, which one thread makes and another may wait for. */
public final class PendingReplies {
  private final FutureTask<List<Message>> task;

  PendingReplies(DnsServer server, List<Message> requests) {
    task = new FutureTask<>(() -> server.exchange(requests));
  }

  void exchange() {
    task.run();
  }

  boolean isDone() {
    return task.isDone();
  }

  /** Waits for the replies, or fails as the exchange did. */
  List<Message> await() throws DnsServerException {
    try {
      return task.get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CancellationException("rollcall is stopping");
    } catch (ExecutionException e) {
      if (e.getCause() instanceof DnsServerException failure) {
        throw failure;
      }
      throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e);
    }
  }
}
