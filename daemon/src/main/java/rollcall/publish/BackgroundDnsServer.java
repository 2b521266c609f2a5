package rollcall.publish;

import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import rollcall.loop.Threads;

/**
 * Lets the Publisher go on working while a server has a request in hand. The server still gets one
 * exchange at a time, in order.
 */
final class BackgroundDnsServer implements DnsServer {
  /** The thread ends after this, as only a burst needs it. */
  private static final long IDLE_SECONDS = 2;

  private final DnsServer server;
  private final Semaphore free = new Semaphore(1);
  private final Executor thread =
      new ThreadPoolExecutor(
          0,
          1,
          IDLE_SECONDS,
          TimeUnit.SECONDS,
          new LinkedBlockingQueue<>(),
          work -> Threads.make("dns-update", work));

  private record Started(FutureTask<List<Message>> exchange) implements PendingReplies {
    @Override
    public boolean isDone() {
      return exchange.isDone();
    }

    @Override
    public List<Message> await() throws DnsServerException {
      try {
        return exchange.get();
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

  BackgroundDnsServer(DnsServer server) {
    this.server = server;
  }

  @Override
  public PendingReplies start(List<Message> requests) {
    FutureTask<List<Message>> exchange = new FutureTask<>(() -> server.exchange(requests));
    free.acquireUninterruptibly();
    thread.execute(
        () -> {
          exchange.run();
          free.release();
        });
    return new Started(exchange);
  }

  @Override
  public List<Message> exchange(List<Message> requests) throws DnsServerException {
    return whenFree().exchange(requests);
  }

  @Override
  public boolean transfer(Name zone, Consumer<Record> records) throws DnsServerException {
    return whenFree().transfer(zone, records);
  }

  private DnsServer whenFree() {
    free.acquireUninterruptibly();
    free.release();
    return server;
  }

  @Override
  public String address() {
    return server.address();
  }
}
