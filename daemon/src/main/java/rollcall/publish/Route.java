package rollcall.publish;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;
import rollcall.loop.Outage;

/** A server with its key, and whether it can be reached. Zones that share one share its faults. */
final class Route {
  private static final Logger LOG = LoggerFactory.getLogger(Publisher.class);

  final DnsServer server;
  final Tally tally;
  private final LongSupplier clock;
  private final Outage outage = new Outage(LOG);
  private final Map<String, Outage> refusals = new ConcurrentHashMap<>();

  /** How many faults it has come back from, after each of which the zones may be different. */
  private int recoveries;

  /** How many updates each zone has taken from us. */
  final Map<Name, Long> applied = new HashMap<>();

  /** A request to the server. */
  interface Call<T> {
    T make(DnsServer server) throws ServerFault;
  }

  Route(DnsServer server, LongSupplier clock, Tally tally) {
    this.tally = tally;
    this.server = server;
    this.clock = clock;
  }

  <T> T call(Call<T> call) throws Setback {
    if (clock.getAsLong() < outage.retryAt()) {
      throw new Setback(outage.retryAt());
    }
    try {
      T result = call.make(server);
      recoveries += outage.end("the DNS server " + server.address() + " answers again") ? 1 : 0;
      return result;
    } catch (ServerFault e) {
      outage.fail(clock.getAsLong(), e.kind(), String.valueOf(e.getMessage()));
      throw new Setback(outage.retryAt());
    }
  }

  /** What is wrong now. Any thread may ask. */
  Stream<String> problems() {
    return Stream.concat(Stream.of(outage), refusals.values().stream())
        .flatMap(each -> each.problem().stream());
  }

  int recoveries() {
    return recoveries;
  }

  /** Records that the server can be reached but fails in one duty, such as updating a zone. */
  Setback fail(String duty, String kind, String problem) {
    Outage refusal = refusals.computeIfAbsent(duty, same -> new Outage(LOG));
    refusal.fail(clock.getAsLong(), kind, "the DNS server " + server.address() + " " + problem);
    return new Setback(refusal.retryAt());
  }

  void succeed(String duty, String news) {
    Outage refusal = refusals.remove(duty);
    if (refusal != null) {
      refusal.end("the DNS server " + server.address() + " " + news);
    }
  }
}
