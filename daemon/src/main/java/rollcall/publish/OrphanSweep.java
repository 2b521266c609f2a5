package rollcall.publish;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;
import org.xbill.DNS.TXTRecord;
import rollcall.records.MarkedName;
import rollcall.records.WriteAheadEntry;
import rollcall.records.WriteAheadJournal;

/**
 * Where a server allows transfers, finds marked names of no known host and clears them in time.
 * Other sites may keep public names in the same zone, so one that is not in the settings is cleared
 * only if its host is here.
 */
final class OrphanSweep {
  private static final Logger LOG = LoggerFactory.getLogger(Publisher.class);
  private static final long HOUR = 3_600_000;

  /** Time for the hosts that are up to be found first. */
  private static final long FIRST_AFTER = 15_000;

  /** A server logs each transfer that it refuses. */
  private static final long AFTER_REFUSAL = 24 * HOUR;

  private final ZoneQueue<ForwardNameState> queue;
  private final List<ZoneQueue<ForwardNameState>> sweptBefore;
  private final ForwardRecords names;
  private final WriteAheadJournal journal;
  private final LongSupplier clock;
  private final long hold;
  private Map<Name, WriteAheadEntry.OrphanMarker> orphans = new HashMap<>();
  private long due;
  private long last;

  OrphanSweep(
      ZoneQueue<ForwardNameState> queue,
      List<ZoneQueue<ForwardNameState>> sweptBefore,
      ForwardRecords names,
      WriteAheadJournal journal,
      LongSupplier clock,
      Duration hold) {
    this.queue = queue;
    this.sweptBefore = sweptBefore;
    this.names = names;
    this.journal = journal;
    this.clock = clock;
    this.hold = hold.toMillis();
    last = clock.getAsLong();
    due = last + FIRST_AFTER;
  }

  void restore(WriteAheadEntry.OrphanMarker orphan) {
    orphans.put(orphan.name(), orphan);
  }

  long due() {
    return due;
  }

  void run() {
    due = clock.getAsLong() + FIRST_AFTER;
    if (!queue.zone.isFound()) {
      return;
    }
    Set<Name> unknown = new LinkedHashSet<>();
    List<MarkedName> unlistedPublic = new ArrayList<>();
    try {
      boolean allowed =
          isTransferredByAnother()
              || queue.zone.transfer(
                  record -> {
                    if (record instanceof TXTRecord text && OwnershipMarker.isMarker(text)) {
                      onMarker(text, unknown, unlistedPublic);
                    }
                  });
      if (queue.zone.singleName) {
        ageOrphans(names.isKnown(queue.zone.base) ? List.of() : List.of(queue.zone.base));
      } else if (allowed) {
        ageOrphans(List.copyOf(unknown));
      }
      names.reportMarkers(unlistedPublic);
      due =
          clock.getAsLong() + (allowed ? Math.max(1000, Math.min(HOUR, hold / 2)) : AFTER_REFUSAL);
    } catch (RetryLaterException e) {
      due = Math.max(due, e.retryAt());
    }
  }

  private boolean isTransferredByAnother() {
    return queue.zone.singleName
        && sweptBefore.stream()
            .anyMatch(other -> other.zone.isFound() && other.zone.apex().equals(queue.zone.apex()));
  }

  private void onMarker(TXTRecord text, Set<Name> unknown, List<MarkedName> unlistedPublic) {
    Name name = OwnershipMarker.subjectOf(text.getName()).orElse(null);
    if (name == null || names.isKnown(name)) {
      return;
    }
    ZoneQueue<ForwardNameState> home = names.queueOf(name);
    if (queue.equals(home)) {
      unknown.add(name);
    } else if (home == null) {
      OwnershipMarker.parse(text)
          .filter(OwnershipMarker::isPublic)
          .ifPresent(
              marker ->
                  unlistedPublic.add(
                      new MarkedName(
                          name, marker.owner(), marker.source(), List.of(), List.of(), true)));
    }
  }

  private void ageOrphans(List<Name> unknown) throws RetryLaterException {
    List<MarkedName> marked = new ArrayList<>();
    for (int from = 0; from < unknown.size(); from += ZoneQueue.READS_PER_BATCH) {
      List<Name> some =
          unknown.subList(from, Math.min(unknown.size(), from + ZoneQueue.READS_PER_BATCH));
      marked.addAll(NameOnServer.markedAmong(queue.zone, NameOnServer.read(queue.zone, some)));
    }
    Set<Name> known = names.reportMarkers(marked);
    long now = clock.getAsLong();
    Map<Name, WriteAheadEntry.OrphanMarker> before = orphans;
    orphans = new HashMap<>();
    before.values().forEach(journal::remove);
    for (MarkedName found : marked) {
      WriteAheadEntry.OrphanMarker old = before.get(found.name());
      long waited =
          old != null && old.owner().equals(found.owner()) ? old.waited() + now - last : 0;
      if (known.contains(found.name())) {
        continue;
      }
      if (waited >= hold) {
        LOG.info(
            "clearing {}, whose host has not been known for name_hold",
            found.name().toString(true));
        names.adopt(found);
      } else {
        WriteAheadEntry.OrphanMarker orphan =
            new WriteAheadEntry.OrphanMarker(found.name(), found.owner(), waited);
        orphans.put(found.name(), orphan);
        journal.add(orphan);
      }
    }
    last = now;
  }
}
