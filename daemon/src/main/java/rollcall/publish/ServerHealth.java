package rollcall.publish;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;
import rollcall.loop.FaultState;

/** A server with its key, and whether it can be reached. Zones that share one share its faults. */
final class ServerHealth {
  private static final Logger LOG = LoggerFactory.getLogger(Publisher.class);

  final DnsServer server;
  final UpdateCounters counters;
  private final LongSupplier clock;

  /** Ends the sentence that says that the server cannot be reached. */
  private final String whenUnreachable;

  private final FaultState fault = new FaultState(LOG);
  private final Map<String, FaultState> refusals = new ConcurrentHashMap<>();

  /** How many faults it has come back from, after each of which the zones may be different. */
  private int recoveries;

  /** How many updates each zone has taken from us. */
  final Map<Name, Long> applied = new HashMap<>();

  /** A request to the server. */
  interface Call<T> {
    T make(DnsServer server) throws DnsServerException;
  }

  ServerHealth(
      DnsServer server, LongSupplier clock, UpdateCounters counters, String whenUnreachable) {
    this.whenUnreachable = whenUnreachable;
    this.counters = counters;
    this.server = server;
    this.clock = clock;
  }

  <T> T call(Call<T> call) throws RetryLaterException {
    if (clock.getAsLong() < fault.retryAt()) {
      throw new RetryLaterException(fault.retryAt());
    }
    try {
      T result = call.make(server);
      recoveries += fault.end("the DNS server " + server.address() + " answers again") ? 1 : 0;
      return result;
    } catch (DnsServerException e) {
      String advice = e.kind().equals(DnsServerException.UNREACHABLE) ? "; " + whenUnreachable : "";
      fault.fail(clock.getAsLong(), e.kind(), e.getMessage() + advice);
      throw new RetryLaterException(fault.retryAt());
    }
  }

  /** What is wrong now. Any thread may ask. */
  Stream<String> problems() {
    return Stream.concat(Stream.of(fault), refusals.values().stream())
        .flatMap(each -> each.problem().stream());
  }

  int recoveries() {
    return recoveries;
  }

  /** Records that the server can be reached but fails in one duty, such as updating a zone. */
  RetryLaterException fail(String operation, String kind, String problem) {
    FaultState refusal = refusals.computeIfAbsent(operation, same -> new FaultState(LOG));
    refusal.fail(clock.getAsLong(), kind, "the DNS server " + server.address() + " " + problem);
    return new RetryLaterException(refusal.retryAt());
  }

  void succeed(String operation, String message) {
    FaultState refusal = refusals.remove(operation);
    if (refusal != null) {
      refusal.end("the DNS server " + server.address() + " " + message);
    }
  }
}
