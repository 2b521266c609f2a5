package rollcall.publish;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.SOARecord;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;
import org.xbill.DNS.Update;
import rollcall.base.Lists;
import rollcall.net.HostLabel;
import rollcall.net.IpPrefix;

/** A forward zone of ours, one public name, or the reverse names of one subnet, on its server. */
final class ZoneClient {
  /** A label that no host is expected to have, for trying what the zone allows at large. */
  static final HostLabel CHECK_LABEL = new HostLabel("rollcall-check");

  private static final int NAMES_PER_MESSAGE = 500;

  final Name base;
  final ServerHealth health;
  final ZoneFaults faults;

  /** Whether it is for {@link #base} itself, and not for the names below that. */
  final boolean singleName;

  /** Whose PTRs these are; null in a forward zone. */
  private final @Nullable IpPrefix subnet;

  private volatile @Nullable Name apex;

  /** What the server last said of the zone; null if it has not been asked. */
  private @Nullable ZoneLocation location;

  /** A forward zone. */
  ZoneClient(Name base, ServerHealth health) {
    this(base, health, null);
  }

  ZoneClient(Name base, ServerHealth health, @Nullable IpPrefix subnet) {
    this(base, health, subnet, false);
  }

  private ZoneClient(
      Name base, ServerHealth health, @Nullable IpPrefix subnet, boolean singleName) {
    this.singleName = singleName;
    this.base = base;
    this.health = health;
    this.subnet = subnet;
    faults = new ZoneFaults(this, subnet);
  }

  /** One name, in whichever zone holds it. The key may have no right to any other name there. */
  static ZoneClient forName(Name name, ServerHealth health) {
    return new ZoneClient(name, health, null, true);
  }

  /** The name by which markers and the journal know a name. The zone must have been found. */
  Name markedAs(Name name) {
    return singleName && name.equals(apex) ? OwnershipMarker.standInFor(name) : name;
  }

  Name markerName(Name name) {
    return OwnershipMarker.nameFor(markedAs(name));
  }

  /** Whether the server has been seen to have a zone for these names. */
  boolean isFound() {
    return location != null && location.soa() != null;
  }

  /** Whether the server has been seen to have none. */
  boolean isAbsent() {
    return location != null && location.soa() == null;
  }

  /** Whether it has none, and that only leaves some addresses without a PTR. */
  boolean isMissingReverseZone() {
    return subnet != null
        && location != null
        && location.soa() == null
        && location.dname() == null
        && location.rcode() != Rcode.SERVFAIL;
  }

  /** What the server last said of the zone. */
  ZoneLocation location() {
    return requireNonNull(location);
  }

  /** The last {@link #apex}; null if it has never had one. Any thread may ask. */
  @Nullable Name knownApex() {
    return apex;
  }

  /** The zone on the server that holds these names. */
  Name apex() {
    return requireNonNull(apex);
  }

  /**
   * Looks the zone up by its SOA; nothing if there is none. Returns the serial less our own
   * updates, which on a server that counts in ones moves only when someone else changes the zone.
   */
  OptionalLong locate() throws RetryLaterException {
    boolean wasMissing = isMissingReverseZone();
    location = ZoneLocation.find(this, location);
    SOARecord soa = location.soa();
    if (soa == null) {

      faults.onNothingRefused();
      return OptionalLong.empty();
    }
    if (!soa.getName().equals(apex)) {
      faults.onNothingRefused();
      apex = soa.getName();
    }
    health.onKeyAccepted(apex());
    faults.onServed(wasMissing);

    return OptionalLong.of((soa.getSerial() - health.applied.getOrDefault(apex, 0L)) & 0xffffffffL);
  }

  static Message question(Name name, int type) {
    Message query = new Message(0);
    query.addRecord(Record.newRecord(name, type, DClass.IN), Section.QUESTION);
    return query;
  }

  /** Asks about names in the zone. Each reply is an answer, a denial or a referral. */
  List<Message> ask(List<Message> questions) throws RetryLaterException {
    List<Message> replies = questions.isEmpty() ? List.of() : exchange(questions);
    for (Message reply : replies) {
      boolean alias = !reply.getSection(Section.ANSWER).isEmpty();
      if (reply.getRcode() != Rcode.NOERROR && reply.getRcode() != Rcode.NXDOMAIN && !alias) {
        // If the zone has gone, whether that is a fault depends on what is wanted in it.
        throw locate().isEmpty() ? health.retrySoon() : faults.unreadable(reply);
      }
    }
    if (!questions.isEmpty()) {
      faults.onRead();
    }
    return replies;
  }

  /** The reply's answers of one class of record, if they are at the name that was asked. */
  static <R extends Record> List<R> answers(Message reply, Name name, Class<R> type) {
    return Lists.map(
        Lists.filter(
            reply.getSection(Section.ANSWER),
            record -> type.isInstance(record) && record.getName().equals(name)),
        type::cast);
  }

  /** Passes on every record of the zone; false if the server does not allow that. */
  boolean transfer(Consumer<Record> records) throws RetryLaterException {
    return health.call(server -> server.transfer(apex(), records)).orElse(false);
  }

  /** Sends an update, and returns the reply's code. */
  int update(Message update) throws RetryLaterException {
    return counted(server -> server.exchange(List.of(update)));
  }

  /** Sends an update, and may return before its reply. */
  PendingReplies startUpdate(Message update) throws RetryLaterException {
    return health.start(List.of(update));
  }

  /** Waits for the reply to such an update, and returns its code. */
  int finishUpdate(PendingReplies started) throws RetryLaterException {
    return counted(server -> started.await());
  }

  private int counted(ServerHealth.Call<List<Message>> update) throws RetryLaterException {
    UpdateCounters.Outcome outcome = UpdateCounters.Outcome.FAILED;
    try {
      int rcode = rcodeOf(update);
      health.applied.merge(apex(), rcode == Rcode.NOERROR ? 1L : 0, Long::sum);
      if (rcode == Rcode.NOERROR) {
        faults.onWritten();
      }
      outcome =
          rcode == Rcode.NOERROR
              ? UpdateCounters.Outcome.APPLIED
              : isConflict(rcode)
                  ? UpdateCounters.Outcome.CONFLICT
                  : UpdateCounters.Outcome.REFUSED;
      return rcode;
    } finally {
      health.counters.count(outcome);
    }
  }

  /**
   * Sends prerequisites alone, and returns the reply's code. The primary judges them, so they see
   * what a question to a secondary does not yet, and no wildcard answers for them.
   */
  int test(List<NameUpdate> prerequisites) throws RetryLaterException {
    Update update = new Update(apex());
    prerequisites.forEach(each -> each.writeTo(update));
    return send(update);
  }

  /** Whether the primary says that these prerequisites do not hold. */
  boolean contradicts(NameUpdate prerequisites) throws RetryLaterException {
    return isConflict(test(List.of(prerequisites)));
  }

  /**
   * Whether all these names are unused. An update with prerequisites alone asks that of hundreds at
   * the cost of one question; a server that will not have it just says no.
   */
  boolean areUnused(List<Name> names) throws RetryLaterException {
    for (int from = 0; from < names.size(); from += NAMES_PER_MESSAGE) {
      Update update = new Update(apex());
      names.subList(from, Math.min(names.size(), from + NAMES_PER_MESSAGE)).forEach(update::absent);
      if (send(update) != Rcode.NOERROR) {
        return false;
      }
    }
    return true;
  }

  /** Tries whether the key may change these records at a name, and changes nothing. */
  int tryPolicy(Name name, Collection<RecordKind> kinds) throws RetryLaterException {
    Update update = new Update(apex());
    kinds.forEach(
        kind ->
            update.delete(
                kind.unusedRecord(name, kind == RecordKind.MARKER ? markerName(name) : name)));
    return send(update);
  }

  boolean allows(Name name, RecordKind kind) throws RetryLaterException {
    return tryPolicy(name, List.of(kind)) == Rcode.NOERROR;
  }

  /** A name that stands for any in the zone when its policy is tried. */
  Name anyName() {
    if (singleName) {
      return base;
    }
    return subnet == null ? CHECK_LABEL.in(base) : ReverseSubnet.ownerIn(base, subnet.base());
  }

  /** Whether the zone takes updates at all, which a frozen one does not. */
  boolean takesUpdates() throws RetryLaterException {
    return allows(anyName(), subnet == null ? RecordKind.MARKER : RecordKind.PTR);
  }

  static boolean isConflict(int rcode) {
    return rcode == Rcode.YXDOMAIN
        || rcode == Rcode.YXRRSET
        || rcode == Rcode.NXRRSET
        || rcode == Rcode.NXDOMAIN;
  }

  /** What a policy bars, BIND answers with REFUSED and Knot with NOTAUTH. */
  static boolean isPolicyRefusal(int rcode) {
    return rcode == Rcode.REFUSED || rcode == Rcode.NOTAUTH;
  }

  private int send(Message update) throws RetryLaterException {
    return rcodeOf(server -> server.exchange(List.of(update)));
  }

  private int rcodeOf(ServerHealth.Call<List<Message>> update) throws RetryLaterException {
    Optional<List<Message>> replies = health.call(update);
    if (replies.isPresent()) {
      return replies.get().get(0).getRcode();
    }
    // If the key is good for a question, BADKEY is Knot's word for an update that its ACL bars.
    exchange(List.of(question(apex(), Type.SOA)));
    return Rcode.NOTAUTH;
  }

  List<Message> exchange(List<Message> questions) throws RetryLaterException {
    Optional<List<Message>> replies = health.call(server -> server.exchange(questions));
    if (replies.isPresent()) {
      return replies.get();
    }
    throw faults.keyRefused();
  }
}
