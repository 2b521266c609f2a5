package rollcall.publish;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;
import rollcall.loop.Threads;
import rollcall.net.Endpoint;
import rollcall.wire.TsigKey;

/**
 * Keeps a server that has stopped answering from holding up the others, which share its thread.
 * After one request has timed out, requests fail at once until a question that is asked from
 * another thread gets a reply.
 */
final class FailFastDnsServer implements DnsServer, AutoCloseable {
  /** A failure that took longer than this was a time-out. */
  private static final long SLOW_MILLIS = 1000;

  /** A server that is back answers within this, and then the request in hand goes through. */
  private static final long PROBE_WAIT_MILLIS = 50;

  private final TcpDnsClient server;
  private final TcpDnsClient prober;
  private @Nullable DnsServerException timeOut;

  /** Gives the probe's failure, or nothing if the server replied. */
  private @Nullable FutureTask<Optional<DnsServerException>> probe;

  FailFastDnsServer(Endpoint endpoint, TsigKey key) {
    server = new TcpDnsClient(endpoint, key);
    prober = new TcpDnsClient(endpoint, key);
  }

  @Override
  public String address() {
    return server.address();
  }

  @Override
  public List<Message> exchange(List<Message> requests) throws DnsServerException {
    return call(requests.get(0).getQuestion().getName(), same -> same.exchange(requests));
  }

  @Override
  public boolean transfer(Name zone, Consumer<Record> records) throws DnsServerException {
    return call(zone, same -> same.transfer(zone, records));
  }

  private <T> T call(Name name, ServerHealth.Call<T> call) throws DnsServerException {
    if (timeOut != null) {
      timeOut = awaitProbe(name, timeOut).orElse(null);
    }
    if (timeOut != null) {
      throw timeOut;
    }
    long start = System.nanoTime();
    try {
      return call.make(server);
    } catch (DnsServerException e) {
      boolean slow = System.nanoTime() - start > TimeUnit.MILLISECONDS.toNanos(SLOW_MILLIS);
      timeOut = slow && isUnreachable(e) ? e : null;
      throw e;
    }
  }

  private Optional<DnsServerException> awaitProbe(Name name, DnsServerException last) {
    FutureTask<Optional<DnsServerException>> running = probe;
    if (running == null) {
      running = new FutureTask<>(() -> ask(name));
      probe = running;
      Threads.start("dns-probe", running);
    }
    try {
      Optional<DnsServerException> failure = running.get(PROBE_WAIT_MILLIS, TimeUnit.MILLISECONDS);
      probe = null;
      return failure;
    } catch (TimeoutException e) {
      return Optional.of(last);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CancellationException("rollcall is stopping");
    } catch (ExecutionException e) {
      // The request itself will meet whatever it was.
      probe = null;
      return Optional.empty();
    }
  }

  private Optional<DnsServerException> ask(Name name) {
    try {
      prober.exchange(List.of(ZoneClient.question(name, Type.SOA)));
      return Optional.empty();
    } catch (DnsServerException e) {
      return Optional.of(e).filter(FailFastDnsServer::isUnreachable);
    }
  }

  private static boolean isUnreachable(DnsServerException failure) {
    return failure.kind().equals(DnsServerException.UNREACHABLE);
  }

  @Override
  public void close() {
    server.close();
    prober.close();
  }
}
