package rollcall.serverless.common;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupMethod;
import rollcall.lookup.LookupResult;
import rollcall.lookup.NameLookup;
import rollcall.lookup.ResolverHostRecords;
import rollcall.loop.ExpiringMap;

/**
 * Those who wait for a system's answers. Askers of one question share one search, and its answer
 * may be kept.
 */
public final class CoalescingLookupCache implements NameLookup {
  /** Past either of these, a question gets SERVFAIL. */
  private static final int QUERY_LIMIT = 512;

  private static final int WAITER_LIMIT = 64;
  private static final int CACHE_LIMIT = 4096;

  /**
   * How long to keep silence about a name, in seconds. It spans the types and search domains that
   * one program tries in turn, and hides a node that has just come for no longer.
   */
  public static final long DENIAL_TTL = ResolverHostRecords.NEGATIVE_TTL;

  /** No system can withdraw an answer, so none is kept for longer, in seconds. */
  private static final long MAX_TTL = 3600;

  private record Cached(LookupResult result, long since) {}

  private final LookupMethod method;
  private final LongSupplier clock;
  private final Consumer<DnsQuestion> startQuery;
  private final Map<DnsQuestion, List<Consumer<LookupResult>>> waiting = new HashMap<>();
  private final ExpiringMap<DnsQuestion, Cached> cache;

  /** A name that does not exist has no type at all (RFC 2308, section 5). */
  private final ExpiringMap<Name, Cached> denials;

  /** Each search that is started must end in {@link #complete}. */
  public CoalescingLookupCache(
      LookupMethod method, LongSupplier clock, Consumer<DnsQuestion> startQuery) {
    this.method = method;
    this.clock = clock;
    this.startQuery = startQuery;
    cache = new ExpiringMap<>(CACHE_LIMIT, clock);
    denials = new ExpiringMap<>(CACHE_LIMIT, clock);
  }

  @Override
  public void ask(DnsQuestion question, Consumer<LookupResult> callback) {
    Cached cached = Optional.ofNullable(cache.get(question)).orElse(denials.get(question.name()));
    List<Consumer<LookupResult>> others = waiting.get(question);
    if (cached != null) {
      long age = (clock.getAsLong() - cached.since()) / 1000;
      LookupResult found = cached.result();
      callback.accept(
          new LookupResult(
              found.answer().withTtl(ttl -> ttl - age), method, found.from(), found.hops(), true));
    } else if (others == null ? waiting.size() >= QUERY_LIMIT : others.size() >= WAITER_LIMIT) {
      callback.accept(LookupResult.local(DnsAnswer.FAILED, method));
    } else if (others != null) {
      others.add(callback);
    } else {
      waiting.put(question, new ArrayList<>(List.of(callback)));
      startQuery.accept(question);
    }
  }

  /** Ends a search. The result is kept for its shortest TTL, and at most so many seconds. */
  public void complete(DnsQuestion question, LookupResult result, long seconds) {
    long ttl =
        result
            .answer()
            .records()
            .mapToLong(org.xbill.DNS.Record::getTTL)
            .reduce(Math.min(seconds, MAX_TTL), Math::min);
    DnsAnswer answer = result.answer();
    if (answer.rcode() == Rcode.NOERROR) {
      denials.remove(question.name());
    }
    if (ttl > 0 && answer.rcode() == Rcode.NXDOMAIN && answer.answers().isEmpty()) {
      denials.put(question.name(), new Cached(result, clock.getAsLong()), 1000 * ttl);
    } else if (ttl > 0) {
      cache.put(question, new Cached(result, clock.getAsLong()), 1000 * ttl);
    }
    Optional.ofNullable(waiting.remove(question))
        .orElse(List.of())
        .forEach(callback -> callback.accept(result));
  }

  /** Drops the answer that is kept. */
  public void evict(DnsQuestion question) {
    cache.remove(question);
  }

  /** Tells all who wait that the system has stopped. */
  public void failAll() {
    List.copyOf(waiting.keySet())
        .forEach(question -> complete(question, LookupResult.local(DnsAnswer.FAILED, method), 0));
  }
}
