package rollcall.publish;

import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;
import rollcall.loop.FaultState;
import rollcall.loop.Timeline;

/**
 * A server with its key, and its faults. Each belongs to the smallest thing that has it: the
 * server, the key, or one duty such as updating a zone or a name.
 */
final class ServerHealth {
  private static final Logger LOG = LoggerFactory.getLogger(Publisher.class);
  private static final long ZONE_LOADING = 2000;

  /** Any more faults of single duties are only counted, as each name can have one. */
  private static final int DUTY_FAULTS_LISTED = 50;

  private static final long SHORT_PAUSE = 1000;

  /** A fault in one duty, which lasts while any of those who met it still has work that does. */
  private record DutyFault(FaultState state, Set<Object> holders, long order) {}

  final DnsServer server;
  final UpdateCounters counters;
  private final LongSupplier clock;

  /** Ends the sentence that says that the server cannot be reached. */
  private final String whenUnreachable;

  private final FaultState serverFault = new FaultState(LOG);
  private final FaultState keyFault = new FaultState(LOG);
  private final Map<String, DutyFault> dutyFaults = new ConcurrentHashMap<>();
  private long nextOrder;
  private long recoveredAt = Timeline.LONG_AGO;

  /** Zones in which the key has worked, the forward ones first. */
  private final Set<Name> keyAcceptedIn = new LinkedHashSet<>();

  private String keyRefusal = "";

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

  /** Makes a request; nothing if the server says BADKEY, which the caller must then judge. */
  <T> Optional<T> call(Call<T> call) throws RetryLaterException {
    requireRetryDue();
    Optional<T> result = Optional.empty();
    try {
      result = Optional.of(call.make(server));
    } catch (DnsServerException e) {
      if (!e.kind().equals(DnsServerException.KEY_REFUSED)) {
        String advice =
            e.kind().equals(DnsServerException.UNREACHABLE) ? "; " + whenUnreachable : "";
        serverFault.fail(clock.getAsLong(), e.kind(), e.getMessage() + advice);
        throw new RetryLaterException(serverFault.retryAt());
      }
      keyRefusal = String.valueOf(e.getMessage());
    }
    end(serverFault);
    return result;
  }

  /** Starts an exchange, whose replies are then to be awaited in a {@link #call}. */
  PendingReplies start(List<Message> requests) throws RetryLaterException {
    requireRetryDue();
    return server.start(requests);
  }

  private void requireRetryDue() throws RetryLaterException {
    if (clock.getAsLong() < serverFault.retryAt()) {
      throw new RetryLaterException(serverFault.retryAt());
    }
  }

  void onKeyAccepted(Name apex) {
    keyAcceptedIn.add(apex);
    end(keyFault);
  }

  private void end(FaultState fault) {
    if (fault.problem().isPresent() && fault.end(about("answers again"))) {
      recoveries++;
      recoveredAt = clock.getAsLong();
    }
  }

  /** Whether the key still works in a zone other than the one that holds this name. */
  boolean isKeyAcceptedOutside(Name name) throws RetryLaterException {
    Optional<Name> own =
        keyAcceptedIn.stream().filter(name::subdomain).max(Comparator.comparingInt(Name::labels));
    Optional<Name> other =
        keyAcceptedIn.stream().filter(apex -> !own.equals(Optional.of(apex))).findFirst();
    if (other.isEmpty()) {
      return false;
    }
    boolean accepted =
        call(same -> same.exchange(List.of(ZoneClient.question(other.get(), Type.SOA))))
            .isPresent();
    if (!accepted) {
      keyAcceptedIn.remove(other.get());
    }
    return accepted;
  }

  /** For work that has met no fault, but cannot go on now. */
  RetryLaterException retrySoon() {
    return new RetryLaterException(clock.getAsLong() + SHORT_PAUSE);
  }

  /** Records that the key works nowhere. Each zone goes on trying for itself. */
  RetryLaterException failKey() {
    keyFault.fail(clock.getAsLong(), DnsServerException.KEY_REFUSED, keyRefusal);
    return new RetryLaterException(keyFault.retryAt());
  }

  /** What is wrong now. Any thread may ask. */
  Stream<String> problems() {
    List<String> duties =
        dutyFaults.values().stream()
            .sorted(Comparator.comparingLong(DutyFault::order))
            .flatMap(fault -> fault.state().problem().stream())
            .toList();
    int unlisted = duties.size() - DUTY_FAULTS_LISTED;
    return Stream.of(
            serverFault.problem().stream(),
            keyFault.problem().stream(),
            duties.stream().limit(DUTY_FAULTS_LISTED),
            Stream.of(about("has " + unlisted + " more faults; see the log"))
                .filter(line -> unlisted > 0))
        .flatMap(lines -> lines);
  }

  /**
   * The fault of the server or the key, or else of the first of these duties. Any thread may ask.
   */
  Optional<String> problem(List<String> duties) {
    return serverFault
        .problem()
        .or(keyFault::problem)
        .or(
            () ->
                duties.stream()
                    .flatMap(duty -> Stream.ofNullable(dutyFaults.get(duty)))
                    .flatMap(fault -> fault.state().problem().stream())
                    .findFirst());
  }

  int recoveries() {
    return recoveries;
  }

  /** Whether any duty has a fault. */
  boolean hasDutyFaults() {
    return !dutyFaults.isEmpty();
  }

  /** Records that the server can be reached but fails in one duty. */
  RetryLaterException fail(Object holder, String duty, String kind, String problem) {
    DutyFault fault =
        dutyFaults.computeIfAbsent(
            duty, same -> new DutyFault(new FaultState(LOG), new HashSet<>(), nextOrder++));
    fault.holders().add(holder);
    fault.state().fail(clock.getAsLong(), kind, about(problem));
    return new RetryLaterException(fault.state().retryAt());
  }

  /**
   * A server that has just started answers SERVFAIL until it has loaded its zones, which is no
   * fault.
   */
  Optional<RetryLaterException> waitForZones(int rcode) {
    long now = clock.getAsLong();
    return rcode == Rcode.SERVFAIL && now < recoveredAt + ZONE_LOADING
        ? Optional.of(new RetryLaterException(now + ZONE_LOADING / 10))
        : Optional.empty();
  }

  /** Ends a duty's fault, as its cause is gone. */
  void succeed(String duty, String message) {
    DutyFault fault = dutyFaults.remove(duty);
    if (fault != null) {
      fault.state().end(about(message));
    }
  }

  /** One who met a duty's fault has no such work left. The fault ends with the last of them. */
  void release(Object holder, String duty, String message) {
    DutyFault fault = dutyFaults.get(duty);
    if (fault != null && fault.holders().remove(holder) && fault.holders().isEmpty()) {
      succeed(duty, message);
    }
  }

  private String about(String predicate) {
    return "the DNS server " + server.address() + " " + predicate;
  }
}
