package rollcall.publish;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.LongSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.TXTRecord;
import org.xbill.DNS.Type;
import rollcall.net.HostLabel;
import rollcall.net.MacDigest;
import rollcall.records.WriteAheadEntry;
import rollcall.records.WriteAheadJournal;
import rollcall.records.ZoneFeedback;

/**
 * Passes the admin's pins, unpins and forgets between Resolvers, as a TXT at {@code
 * _<owner>._rollcall.<zone>} in each zone. The highest serial stands, so the record stays after an
 * unpin: a Resolver that was away could not tell its absence from a restored zone.
 */
final class PinReplication {
  private static final Pattern FORM =
      Pattern.compile(
          "v=rollcall1 serial=(\\d{1,18}) pin=(\\S*) keep=(yes|no) forgotten=(yes|no)( .*)?");

  private final long ttl;
  private final WriteAheadJournal journal;
  private final ZoneFeedback feedback;
  private final List<ZoneQueue<MacDigest>> queues;
  private final Map<MacDigest, WriteAheadEntry.AdminChange> known = new ConcurrentHashMap<>();
  private final Queue<MacDigest> changed = new ConcurrentLinkedQueue<>();

  PinReplication(
      List<ZoneClient> zones,
      long ttl,
      LongSupplier clock,
      WriteAheadJournal journal,
      ZoneFeedback feedback) {
    this.ttl = ttl;
    this.journal = journal;
    this.feedback = feedback;
    queues =
        zones.stream().map(zone -> new ZoneQueue<MacDigest>(zone, clock, this::process)).toList();
  }

  List<ZoneQueue<MacDigest>> queues() {
    return known.isEmpty() ? List.of() : queues;
  }

  boolean has(MacDigest owner) {
    return known.containsKey(owner);
  }

  void restore(WriteAheadEntry.AdminChange change) {
    known.put(change.owner(), change);
    changed.add(change.owner());
  }

  /**
   * Takes a change made on this Resolver, on its thread. It outranks every one known, whatever the
   * date.
   */
  synchronized void onLocalChange(WriteAheadEntry.AdminChange change) {
    WriteAheadEntry.AdminChange before = known.get(change.owner());
    keep(
        new WriteAheadEntry.AdminChange(
            change.owner(),
            Math.max(change.serial(), before == null ? 0 : before.serial() + 1),
            change.pin(),
            change.keep(),
            change.forgotten()));
  }

  private synchronized void keep(WriteAheadEntry.AdminChange change) {
    if (outranks(change)) {
      Optional.ofNullable(known.get(change.owner())).ifPresent(journal::remove);
      journal.add(change);
      restore(change);
    }
  }

  void queueChanges() {
    for (MacDigest owner = changed.poll(); owner != null; owner = changed.poll()) {
      for (ZoneQueue<MacDigest> queue : queues) {
        queue.add(owner, true);
      }
    }
  }

  /**
   * Makes an edit that rests on no read fail if its host has an admin's change that is not known
   * here.
   */
  void requireNoUnknownChange(NameUpdate update, Name zone, MacDigest owner) {
    if (!has(owner)) {
      update.requireNo(nameFor(owner, zone), Type.TXT);
    }
  }

  /** Reads these hosts' admin changes, and says whether the Resolver has followed a new one. */
  boolean applyFromZone(ZoneClient zone, List<MacDigest> owners) throws RetryLaterException {
    boolean applied = false;
    for (Map.Entry<MacDigest, List<TXTRecord>> found : read(zone, owners).entrySet()) {
      Optional<WriteAheadEntry.AdminChange> newer =
          parse(found.getKey(), found.getValue()).filter(this::outranks);
      applied |= newer.isPresent() && applyFromZone(newer.get());
    }
    return applied;
  }

  private boolean applyFromZone(WriteAheadEntry.AdminChange change) {
    boolean applied = feedback.onAdminChange(change);
    if (applied) {
      keep(change);
    }
    return applied;
  }

  private boolean outranks(WriteAheadEntry.AdminChange change) {
    WriteAheadEntry.AdminChange ours = known.get(change.owner());
    return ours == null
        || change.serial() > ours.serial()
        || (change.serial() == ours.serial() && text(change).compareTo(text(ours)) > 0);
  }

  private void process(ZoneQueue<MacDigest> queue, List<MacDigest> owners)
      throws RetryLaterException {
    UpdateBatch batch = new UpdateBatch(queue.zone, journal);
    for (Map.Entry<MacDigest, List<TXTRecord>> inZone : read(queue.zone, owners).entrySet()) {
      MacDigest owner = inZone.getKey();
      List<TXTRecord> records = inZone.getValue();
      WriteAheadEntry.AdminChange ours = requireNonNull(known.get(owner));
      Optional<WriteAheadEntry.AdminChange> found = parse(owner, records);
      if (found.filter(this::outranks).isPresent()) {
        applyFromZone(found.get());
      } else if (records.isEmpty() || found.filter(theirs -> !theirs.equals(ours)).isPresent()) {
        Name name = nameFor(owner, queue.zone.base);
        NameUpdate update = new NameUpdate();
        if (records.isEmpty()) {
          update.requireNo(name, Type.TXT);
        }
        update.requireExactly(records);
        records.forEach(update::delete);
        update.add(new TXTRecord(name, DClass.IN, ttl, List.of(text(ours).split(" ", -1))));
        batch.add(
            update,
            false,
            result -> {
              if (result == UpdateBatch.Result.CONFLICT) {
                queue.postpone(owner);
              }
            });
      }
    }
    batch.finish();
  }

  private static Map<MacDigest, List<TXTRecord>> read(ZoneClient zone, List<MacDigest> owners)
      throws RetryLaterException {
    List<Name> names = owners.stream().map(owner -> nameFor(owner, zone.base)).toList();
    List<Message> replies =
        zone.ask(names.stream().map(name -> ZoneClient.question(name, Type.TXT)).toList());
    Map<MacDigest, List<TXTRecord>> found = new LinkedHashMap<>();
    for (int i = 0; i < owners.size(); i++) {
      found.put(
          owners.get(i),
          ZoneClient.answers(replies.get(i), names.get(i), TXTRecord.class).stream()
              .filter(OwnershipMarker::isMarker)
              .toList());
    }
    return found;
  }

  static Optional<WriteAheadEntry.AdminChange> parse(MacDigest owner, List<TXTRecord> records) {
    return records.stream()
        .map(record -> FORM.matcher(String.join(" ", record.getStrings())))
        .filter(Matcher::matches)
        .map(
            parts ->
                new WriteAheadEntry.AdminChange(
                    owner,
                    Long.parseLong(parts.group(1)),
                    HostLabel.parse(parts.group(2)).orElse(null),
                    parts.group(3).equals("yes"),
                    parts.group(4).equals("yes")))
        .findFirst();
  }

  private static String text(WriteAheadEntry.AdminChange change) {
    return "v=rollcall1 serial="
        + change.serial()
        + " pin="
        + Objects.toString(change.pin(), "")
        + " keep="
        + (change.keep() ? "yes" : "no")
        + " forgotten="
        + (change.forgotten() ? "yes" : "no");
  }

  private static Name nameFor(MacDigest owner, Name zone) {
    return Name.fromConstantString("_" + owner + "._rollcall." + zone);
  }
}
