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
import rollcall.net.HostLabel;
import rollcall.net.IpPrefix;

/** A forward zone of ours, or the reverse names of one subnet, on its server. */
final class ZoneClient {
  /** A label that no host is expected to have, for trying what the zone allows at large. */
  static final HostLabel CHECK_LABEL = new HostLabel("rollcall-check");

  private static final int NAMES_PER_MESSAGE = 500;

  final Name base;
  final ServerHealth health;

  /** Whose PTRs these are; null in a forward zone. */
  private final @Nullable IpPrefix subnet;

  private volatile @Nullable Name apex;

  /** What the server last said of the zone; null if it has not been asked. */
  private @Nullable ZoneLocation location;

  private boolean updatedBefore;

  /** A forward zone. */
  ZoneClient(Name base, ServerHealth health) {
    this(base, health, null);
  }

  ZoneClient(Name base, ServerHealth health, @Nullable IpPrefix subnet) {
    this.base = base;
    this.health = health;
    this.subnet = subnet;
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

      onNothingRefused();
      return OptionalLong.empty();
    }
    if (!soa.getName().equals(apex)) {
      onNothingRefused();
      apex = soa.getName();
    }
    health.onKeyAccepted(apex());
    if (health.hasDutyFaults()) {
      health.succeed(
          serving(),
          wasMissing
              ? "now has the reverse zone " + apex().toString(true)
              : "serves " + base.toString(true) + " again");
    }

    return OptionalLong.of((soa.getSerial() - health.applied.getOrDefault(apex, 0L)) & 0xffffffffL);
  }

  /** Makes the zone's absence a fault, as there are records to write in it. */
  RetryLaterException reportAbsence() {
    ZoneLocation absence = requireNonNull(location);
    Name dname = absence.dname();
    if (dname != null) {
      return health.fail(
          this,
          serving(),
          "DNAME",
          "has a DNAME at "
              + dname.toString(true)
              + ", which would hide the "
              + (subnet == null ? "names in " + base.toString(true) : "PTRs of " + subnet)
              + ", so none is written; remove the DNAME");
    }
    return isMissingReverseZone()
        ? health.fail(
            this,
            serving(),
            "no zone",
            "has no reverse zone for "
                + subnet
                + ", so those addresses get no PTR; add the zone "
                + base.toString(true)
                + " or one above it")
        : notServed(absence.rcode());
  }

  /** No record is wanted in the zone, so it does not matter whether it is served. */
  void onNotNeeded() {
    health.release(this, serving(), "need not serve " + base.toString(true) + " any more");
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
        throw locate().isEmpty() ? health.retrySoon() : unreadable(reply);
      }
    }
    if (!questions.isEmpty() && health.hasDutyFaults()) {
      health.release(this, reading(), "answers for " + base.toString(true) + " again");
    }
    return replies;
  }

  /** The reply's answers of one class of record, if they are at the name that was asked. */
  static <R extends Record> List<R> answers(Message reply, Name name, Class<R> type) {
    return reply.getSection(Section.ANSWER).stream()
        .filter(record -> record.getName().equals(name))
        .filter(type::isInstance)
        .map(type::cast)
        .toList();
  }

  /** Passes on every record of the zone; false if the server does not allow that. */
  boolean transfer(Consumer<Record> records) throws RetryLaterException {
    return health.call(server -> server.transfer(apex(), records)).orElse(false);
  }

  /** Sends an update, and returns the reply's code. */
  int update(Message update) throws RetryLaterException {
    UpdateCounters.Outcome outcome = UpdateCounters.Outcome.FAILED;
    try {
      int rcode = send(update);
      health.applied.merge(apex(), rcode == Rcode.NOERROR ? 1L : 0, Long::sum);
      updatedBefore |= rcode == Rcode.NOERROR;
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
    kinds.forEach(kind -> update.delete(kind.unusedRecord(name)));
    return send(update);
  }

  boolean allows(Name name, RecordKind kind) throws RetryLaterException {
    return tryPolicy(name, List.of(kind)) == Rcode.NOERROR;
  }

  /** A name that stands for any in the zone when its policy is tried. */
  Name anyName() {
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
    Optional<List<Message>> replies = health.call(server -> server.exchange(List.of(update)));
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
    throw health.isKeyAcceptedOutside(base)
        ? health.fail(
            this,
            serving(),
            DnsServerException.KEY_REFUSED,
            "says BADKEY for "
                + base.toString(true)
                + " alone; give the key an ACL in that zone too")
        : health.failKey();
  }

  /** An earlier run has written in the zone. */
  void onRecordsRestored() {
    updatedBefore = true;
  }

  void onUpdateAccepted() {
    if (health.hasDutyFaults()) {
      health.succeed(updating(), "takes updates to " + apex().toString(true) + " again");
    }
  }

  /** No update that the zone has refused is still to be made. */
  void onNothingRefused() {
    if (apex != null && health.hasDutyFaults()) {
      health.release(
          this, updating(), "has no refused update to " + apex().toString(true) + " left");
      health.release(this, reading(), "has no failed question in " + base.toString(true) + " left");
    }
  }

  /** Records that the whole zone refuses updates, of which these kinds are wanted. */
  RetryLaterException refused(int rcode, Collection<RecordKind> kinds) throws RetryLaterException {
    String zone = apex().toString(true);
    String grant = "allow the key to update " + RecordKind.list(kinds) + " records there";
    String advice = grant;
    if (rcode == Rcode.SERVFAIL) {
      advice = "its log says why, often a folder that it cannot write its journal to";
    } else if (rcode == Rcode.REFUSED && test(List.of()) == Rcode.REFUSED) {
      // An update-policy has nothing to say against an empty update, but a frozen zone has.
      advice =
          updatedBefore
              ? "it took them before, so the zone may be frozen, and changes wait for rndc thaw;"
                  + " else its log says why"
              : grant + ", or run rndc thaw if the zone is frozen";
    }
    return health.fail(
        this,
        updating(),
        Rcode.string(rcode),
        "answers " + Rcode.string(rcode) + " to updates of " + zone + "; " + advice);
  }

  /** Records a fault that one name has alone. */
  void failName(Name name, String problem) {
    health.fail(this, updating(name), problem, problem);
  }

  void failNameAsRefused(Name name) {
    failName(
        name,
        "takes other updates, but none to "
            + name.toString(true)
            + "; its log says why, and rollcall tries again from time to time");
  }

  void failNameAsStale(Name name) {
    failName(
        name,
        "keeps answering for "
            + name.toString(true)
            + " with what its updates contradict; if it is a secondary, make it follow its"
            + " primary");
  }

  void endNameFault(Name name) {
    if (health.hasDutyFaults()) {
      health.succeed(updating(name), "has no failed update to " + name.toString(true) + " left");
    }
  }

  /** The fault that keeps the zone from being read, if any. Any thread may ask. */
  Optional<String> readProblem() {
    return health.problem(List.of(serving(), reading()));
  }

  /** The fault that keeps a name from being read or written, if any. Any thread may ask. */
  Optional<String> problem(Name name) {
    return health.problem(List.of(serving(), reading(), updating(), updating(name)));
  }

  private String serving() {
    return "serve " + base;
  }

  private String reading() {
    return "read " + base;
  }

  private String updating() {
    return "update zone " + apex;
  }

  private static String updating(Name name) {
    return "update name " + name;
  }

  private RetryLaterException unreadable(Message reply) {
    String rcode = Rcode.string(reply.getRcode());
    return health.fail(
        this,
        reading(),
        rcode,
        "answers " + rcode + " to questions in " + base.toString(true) + "; its log says why");
  }

  private RetryLaterException notServed(int rcode) {
    return health.fail(
        this,
        serving(),
        "not served",
        "does not serve "
            + base.toString(true)
            + " to this key ("
            + Rcode.string(rcode)
            + "); make it the primary for that zone");
  }
}
