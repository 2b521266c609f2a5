package rollcall.publish;

import static java.util.Objects.requireNonNull;

import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import rollcall.base.CompactMap;

/**
 * What a forward zone's update policy bars while it takes other updates: a kind of record at every
 * name, or some at one name. A bar is a fault for as long as some name is held up by it.
 */
final class BarredRecords {
  /** A server logs each try that it refuses, and many names may have a bar of their own. */
  private static final int POLLS_BETWEEN_NAME_CHECKS = 12;

  private final ZoneQueue<ForwardNameState> queue;
  private final ZoneClient zone;
  private final Set<RecordKind> everywhere = EnumSet.noneOf(RecordKind.class);
  private final Map<ForwardNameState, Set<RecordKind>> byName = new LinkedHashMap<>();
  private final Set<ForwardNameState> heldUp = CompactMap.newSet();
  private int polls;

  BarredRecords(ZoneQueue<ForwardNameState> queue) {
    this.queue = queue;
    zone = queue.zone;
  }

  Set<RecordKind> at(ForwardNameState job) {
    Set<RecordKind> own = byName.get(job);
    if (own == null) {
      return everywhere;
    }
    Set<RecordKind> all = EnumSet.copyOf(own);
    all.addAll(everywhere);
    return all;
  }

  /** Tries these kinds in the zone at large, and says whether one is newly found barred. */
  boolean findInZone(Set<RecordKind> kinds) throws RetryLaterException {
    Set<RecordKind> barred = barredAt(zone.anyName(), kinds);
    // The zone may have been frozen in between.
    if (everywhere.containsAll(barred) || !zone.takesUpdates()) {
      return false;
    }
    everywhere.addAll(barred);
    barred.forEach(kind -> zone.health.fail(this, duty(kind), "barred", describe(kind)));
    return true;
  }

  private String describe(RecordKind kind) {
    String type = kind.typeName();
    String base = zone.base.toString(true);
    return zone.singleName
        ? "refuses "
            + type
            + " records at the public name "
            + base
            + "; "
            + zone.faults.grantForName()
        : "refuses "
            + type
            + " records in "
            + base
            + ", and takes the others; grant the key "
            + type
            + " at *."
            + base
            + (kind == RecordKind.TXT_GUARD ? ", for the DHCP server's kind of guard" : "");
  }

  /** Finds out why an edit of one name was refused, and says whether another plan may do better. */
  boolean findAt(ForwardNameState job, Set<RecordKind> kinds) throws RetryLaterException {
    if (zone.takesUpdates() && findInZone(kinds)) {
      heldUp.add(job);
      return true;
    }
    Set<RecordKind> barred = barredAt(job.name, kinds);
    if (barred.isEmpty() || !zone.takesUpdates()) {
      zone.faults.failNameAsRefused(job.name);
      return false;
    }
    byName.computeIfAbsent(job, same -> EnumSet.noneOf(RecordKind.class)).addAll(barred);
    heldUp.add(job);
    zone.faults.failName(
        job.name,
        "takes other updates, but none to "
            + job.name.toString(true)
            + " of type "
            + RecordKind.list(barred)
            + "; its policy bars that name, and rollcall tries again from time to time");
    return true;
  }

  /** Whether no host could be published at a name, while one could be at others. */
  boolean isWholeNameBarred(Name name) throws RetryLaterException {
    RecordKind usable = everywhere.contains(RecordKind.AAAA) ? RecordKind.A : RecordKind.AAAA;
    List<RecordKind> needed = List.of(RecordKind.MARKER, usable);
    if (!ZoneClient.isPolicyRefusal(zone.tryPolicy(name, needed))
        || zone.tryPolicy(name, List.of(RecordKind.MARKER, RecordKind.A)) == Rcode.NOERROR) {
      return false;
    }
    // This comes last, so that a zone that was frozen in between renames nobody.
    return zone.tryPolicy(zone.anyName(), needed) == Rcode.NOERROR;
  }

  private Set<RecordKind> barredAt(Name name, Set<RecordKind> kinds) throws RetryLaterException {
    Set<RecordKind> barred = EnumSet.noneOf(RecordKind.class);
    for (RecordKind kind : kinds) {
      if (ZoneClient.isPolicyRefusal(zone.tryPolicy(name, List.of(kind)))) {
        barred.add(kind);
      }
    }
    return barred;
  }

  /** A bar keeps the name from being as it should. */
  void onHeldUp(ForwardNameState job) {
    heldUp.add(job);
  }

  /** The name is as it should be, or is gone. */
  void onNotHeldUp(ForwardNameState job) {
    byName.remove(job);
    heldUp.remove(job);
    zone.faults.endNameFault(job.name);
  }

  /** The fault of a kind that is barred in the whole zone, if there is one. Any thread may ask. */
  Optional<String> problem() {
    return zone.health.problem(Stream.of(RecordKind.values()).map(this::duty).toList());
  }

  /** Lifts the bars that are gone, or that no longer matter. */
  void recheck() throws RetryLaterException {
    for (RecordKind kind : List.copyOf(everywhere)) {
      String records = kind.typeName() + " records in " + zone.base.toString(true);
      if (heldUp.isEmpty() || zone.allows(zone.anyName(), kind)) {
        everywhere.remove(kind);
        zone.health.succeed(
            duty(kind),
            heldUp.isEmpty()
                ? "has no refused " + records + " left"
                : "takes " + records + " again");
        heldUp.forEach(job -> queue.add(job, true));
      }
    }
    if (++polls % POLLS_BETWEEN_NAME_CHECKS == 0) {
      for (ForwardNameState job : List.copyOf(byName.keySet())) {
        Set<RecordKind> kinds = requireNonNull(byName.get(job));
        if (kinds.retainAll(barredAt(job.name, kinds))) {
          queue.add(job, true);
        }
      }
    }
  }

  private String duty(RecordKind kind) {
    return "update " + kind + (zone.singleName ? " at " : " in ") + zone.base;
  }
}
