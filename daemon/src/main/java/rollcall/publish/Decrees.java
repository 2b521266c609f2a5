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
import rollcall.net.Label;
import rollcall.net.Owner;
import rollcall.zone.Arbiter;
import rollcall.zone.Ledger;
import rollcall.zone.Trace;

/**
 * Passes the admin's pins, unpins and forgets between Resolvers, as a TXT at {@code
 * _<owner>._rollcall.<zone>} in each zone. The highest serial stands, so the record stays after an
 * unpin: a Resolver that was away could not tell its absence from a restored zone.
 */
final class Decrees {
  private static final Pattern FORM =
      Pattern.compile(
          "v=rollcall1 serial=(\\d{1,18}) pin=(\\S*) keep=(yes|no) forgotten=(yes|no)( .*)?");

  private final long ttl;
  private final Ledger ledger;
  private final Arbiter arbiter;
  private final List<Lane<Owner>> lanes;
  private final Map<Owner, Trace.Decree> known = new ConcurrentHashMap<>();
  private final Queue<Owner> made = new ConcurrentLinkedQueue<>();

  Decrees(List<Target> zones, long ttl, LongSupplier clock, Ledger ledger, Arbiter arbiter) {
    this.ttl = ttl;
    this.ledger = ledger;
    this.arbiter = arbiter;
    lanes = zones.stream().map(zone -> new Lane<Owner>(zone, clock, this::round)).toList();
  }

  List<Lane<Owner>> lanes() {
    return known.isEmpty() ? List.of() : lanes;
  }

  boolean has(Owner owner) {
    return known.containsKey(owner);
  }

  void restore(Trace.Decree decree) {
    known.put(decree.owner(), decree);
    made.add(decree.owner());
  }

  /**
   * Takes a decree of this Resolver, on its thread. It outranks every one known, whatever the date.
   */
  synchronized void make(Trace.Decree decree) {
    Trace.Decree before = known.get(decree.owner());
    keep(
        new Trace.Decree(
            decree.owner(),
            Math.max(decree.serial(), before == null ? 0 : before.serial() + 1),
            decree.pin(),
            decree.keep(),
            decree.forgotten()));
  }

  private synchronized void keep(Trace.Decree decree) {
    if (outranks(decree)) {
      Optional.ofNullable(known.get(decree.owner())).ifPresent(ledger::remove);
      ledger.add(decree);
      restore(decree);
    }
  }

  void takeNews() {
    for (Owner owner = made.poll(); owner != null; owner = made.poll()) {
      for (Lane<Owner> lane : lanes) {
        lane.queue(owner, true);
      }
    }
  }

  /** Makes an edit that rests on no read fail if its host has a decree that is not known here. */
  void guard(Edit edit, Name zone, Owner owner) {
    if (!has(owner)) {
      edit.requireNo(nameFor(owner, zone), Type.TXT);
    }
  }

  /** Reads these hosts' decrees, and says whether the Resolver has followed a new one. */
  boolean follow(Target zone, List<Owner> owners) throws Setback {
    boolean followed = false;
    for (Map.Entry<Owner, List<TXTRecord>> found : read(zone, owners).entrySet()) {
      Optional<Trace.Decree> news = parse(found.getKey(), found.getValue()).filter(this::outranks);
      followed |= news.isPresent() && follow(news.get());
    }
    return followed;
  }

  private boolean follow(Trace.Decree decree) {
    boolean followed = arbiter.follow(decree);
    if (followed) {
      keep(decree);
    }
    return followed;
  }

  private boolean outranks(Trace.Decree decree) {
    Trace.Decree ours = known.get(decree.owner());
    return ours == null
        || decree.serial() > ours.serial()
        || (decree.serial() == ours.serial() && text(decree).compareTo(text(ours)) > 0);
  }

  private void round(Lane<Owner> lane, List<Owner> owners) throws Setback {
    Batch batch = new Batch(lane.target);
    read(lane.target, owners)
        .forEach(
            (owner, records) -> {
              Trace.Decree ours = requireNonNull(known.get(owner));
              Optional<Trace.Decree> found = parse(owner, records);
              if (found.filter(this::outranks).isPresent()) {
                follow(found.get());
              } else if (records.isEmpty()
                  || found.filter(theirs -> !theirs.equals(ours)).isPresent()) {
                Name name = nameFor(owner, lane.target.base);
                Edit edit = new Edit();
                if (records.isEmpty()) {
                  edit.requireNo(name, Type.TXT);
                }
                edit.requireExactly(records);
                records.forEach(edit::delete);
                edit.add(new TXTRecord(name, DClass.IN, ttl, List.of(text(ours).split(" ", -1))));
                batch.add(
                    edit,
                    false,
                    result -> {
                      if (result == Batch.Result.CONFLICT) {
                        lane.postpone(owner);
                      }
                    });
              }
            });
    batch.send(ledger);
  }

  private static Map<Owner, List<TXTRecord>> read(Target zone, List<Owner> owners) throws Setback {
    List<Name> names = owners.stream().map(owner -> nameFor(owner, zone.base)).toList();
    List<Message> replies =
        zone.ask(names.stream().map(name -> Target.question(name, Type.TXT)).toList());
    Map<Owner, List<TXTRecord>> found = new LinkedHashMap<>();
    for (int i = 0; i < owners.size(); i++) {
      found.put(
          owners.get(i),
          Target.answers(replies.get(i), names.get(i), TXTRecord.class).stream()
              .filter(Marker::isMarker)
              .toList());
    }
    return found;
  }

  static Optional<Trace.Decree> parse(Owner owner, List<TXTRecord> records) {
    return records.stream()
        .map(record -> FORM.matcher(String.join(" ", record.getStrings())))
        .filter(Matcher::matches)
        .map(
            parts ->
                new Trace.Decree(
                    owner,
                    Long.parseLong(parts.group(1)),
                    Label.parse(parts.group(2)).orElse(null),
                    parts.group(3).equals("yes"),
                    parts.group(4).equals("yes")))
        .findFirst();
  }

  private static String text(Trace.Decree decree) {
    return "v=rollcall1 serial="
        + decree.serial()
        + " pin="
        + Objects.toString(decree.pin(), "")
        + " keep="
        + (decree.keep() ? "yes" : "no")
        + " forgotten="
        + (decree.forgotten() ? "yes" : "no");
  }

  private static Name nameFor(Owner owner, Name zone) {
    return Name.fromConstantString("_" + owner + "._rollcall." + zone);
  }
}
