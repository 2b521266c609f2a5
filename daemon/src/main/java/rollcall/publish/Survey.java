package rollcall.publish;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;
import org.xbill.DNS.TXTRecord;
import rollcall.zone.Ledger;
import rollcall.zone.MarkedName;
import rollcall.zone.Trace;

/** Where a server allows transfers, finds marked names of no known host and clears them in time. */
final class Survey {
  private static final Logger LOG = LoggerFactory.getLogger(Publisher.class);
  private static final long HOUR = 3_600_000;

  /** Time for the hosts that are up to be found first. */
  private static final long FIRST_AFTER = 15_000;

  /** A server logs each transfer that it refuses. */
  private static final long AFTER_REFUSAL = 24 * HOUR;

  private final Lane<NameJob> lane;
  private final Names names;
  private final Ledger ledger;
  private final LongSupplier clock;
  private final long hold;
  private Map<Name, Trace.Stray> strays = new HashMap<>();
  private long due;
  private long last;

  Survey(Lane<NameJob> lane, Names names, Ledger ledger, LongSupplier clock, Duration hold) {
    this.lane = lane;
    this.names = names;
    this.ledger = ledger;
    this.clock = clock;
    this.hold = hold.toMillis();
    last = clock.getAsLong();
    due = last + FIRST_AFTER;
  }

  void restore(Trace.Stray stray) {
    strays.put(stray.name(), stray);
  }

  long due() {
    return due;
  }

  void run() {
    due = clock.getAsLong() + FIRST_AFTER;
    if (!lane.target.isFound()) {
      return;
    }
    Set<Name> unknown = new LinkedHashSet<>();
    try {
      boolean allowed =
          lane.target.route.call(
              server ->
                  server.transfer(
                      lane.target.apex(),
                      record -> {
                        if (record instanceof TXTRecord text && Marker.isMarker(text)) {
                          Marker.subjectOf(text.getName(), lane.target.base)
                              .filter(name -> !names.isKnown(name))
                              .ifPresent(unknown::add);
                        }
                      }));
      if (allowed) {
        age(List.copyOf(unknown));
      }
      due =
          clock.getAsLong() + (allowed ? Math.max(1000, Math.min(HOUR, hold / 2)) : AFTER_REFUSAL);
    } catch (Setback e) {
      due = Math.max(due, e.retryAt());
    }
  }

  private void age(List<Name> unknown) throws Setback {
    List<MarkedName> marked = new ArrayList<>();
    for (int from = 0; from < unknown.size(); from += Lane.JOBS_A_ROUND) {
      List<Name> some = unknown.subList(from, Math.min(unknown.size(), from + Lane.JOBS_A_ROUND));
      Iterator<NameState> states = NameState.read(lane.target, some).iterator();
      some.forEach(name -> states.next().asMarked(name).ifPresent(marked::add));
    }
    Set<Name> known = names.show(marked);
    long now = clock.getAsLong();
    Map<Name, Trace.Stray> before = strays;
    strays = new HashMap<>();
    before.values().forEach(ledger::remove);
    for (MarkedName found : marked) {
      Trace.Stray old = before.get(found.name());
      long waited =
          old != null && old.owner().equals(found.owner()) ? old.waited() + now - last : 0;
      if (known.contains(found.name())) {
        continue;
      }
      if (waited >= hold) {
        LOG.info(
            "clearing {}, whose host has not been known for name_hold",
            found.name().toString(true));
        names.adopt(found.name(), found.owner());
      } else {
        Trace.Stray stray = new Trace.Stray(found.name(), found.owner(), waited);
        strays.put(found.name(), stray);
        ledger.add(stray);
      }
    }
    last = now;
  }
}
