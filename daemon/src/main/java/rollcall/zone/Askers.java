package rollcall.zone;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import rollcall.loop.Recent;

/**
 * Those who wait for a way's answers. Askers of one question share one search, and its answer may
 * be kept.
 */
public final class Askers implements Way {
  /** Past either of these, a question gets SERVFAIL. */
  private static final int SEARCH_LIMIT = 512;

  private static final int ASKER_LIMIT = 64;
  private static final int CACHE_LIMIT = 4096;

  /** No way can call an answer back, so none is kept for longer, in seconds. */
  private static final long LONGEST_TTL = 3600;

  private record Cached(Finding finding, long since) {}

  private final Means means;
  private final LongSupplier clock;
  private final Consumer<Question> search;
  private final Map<Question, List<Consumer<Finding>>> waiting = new HashMap<>();
  private final Recent<Question, Cached> cache;

  /** Each search that is started must end in {@link #answer}. */
  public Askers(Means means, LongSupplier clock, Consumer<Question> search) {
    this.means = means;
    this.clock = clock;
    this.search = search;
    cache = new Recent<>(CACHE_LIMIT, clock);
  }

  @Override
  public void ask(Question question, Consumer<Finding> asker) {
    Cached cached = cache.get(question);
    List<Consumer<Finding>> others = waiting.get(question);
    if (cached != null) {
      long age = (clock.getAsLong() - cached.since()) / 1000;
      Finding found = cached.finding();
      asker.accept(
          new Finding(
              found.answer().withTtl(ttl -> ttl - age), means, found.from(), found.hops(), true));
    } else if (others == null ? waiting.size() >= SEARCH_LIMIT : others.size() >= ASKER_LIMIT) {
      asker.accept(Finding.here(Answer.FAILED, means));
    } else if (others != null) {
      others.add(asker);
    } else {
      waiting.put(question, new ArrayList<>(List.of(asker)));
      search.accept(question);
    }
  }

  /** Ends a search. The finding is kept for its shortest TTL, and at most so many seconds. */
  public void answer(Question question, Finding finding, long seconds) {
    long ttl =
        finding
            .answer()
            .records()
            .mapToLong(org.xbill.DNS.Record::getTTL)
            .reduce(Math.min(seconds, LONGEST_TTL), Math::min);
    if (ttl > 0) {
      cache.put(question, new Cached(finding, clock.getAsLong()), 1000 * ttl);
    }
    Optional.ofNullable(waiting.remove(question))
        .orElse(List.of())
        .forEach(asker -> asker.accept(finding));
  }

  /** Drops the answer that is kept. */
  public void forget(Question question) {
    cache.remove(question);
  }

  /** Tells all who wait that the way is gone. */
  public void dismiss() {
    List.copyOf(waiting.keySet())
        .forEach(question -> answer(question, Finding.here(Answer.FAILED, means), 0));
  }
}
