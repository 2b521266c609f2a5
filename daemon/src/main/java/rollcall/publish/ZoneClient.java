package rollcall.publish;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.SOARecord;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;
import org.xbill.DNS.Update;
import rollcall.net.IpPrefix;
import rollcall.net.ReverseName;

/** A forward zone of ours, or the reverse names of one /64, on its server. */
final class ZoneClient {
  private static final Logger LOG = LoggerFactory.getLogger(Publisher.class);

  private static final int NAMES_PER_MESSAGE = 500;

  final Name base;
  final ServerHealth health;
  private @Nullable Name apex;
  private boolean absenceLogged;

  ZoneClient(Name base, ServerHealth health) {
    this.base = base;
    this.health = health;
  }

  /** Whether the server has been seen to have a zone for these names. */
  boolean isFound() {
    return apex != null;
  }

  /** Whether the server has been seen to have none. */
  boolean isAbsent() {
    return absenceLogged;
  }

  /** The zone on the server that holds these names. */
  Name apex() {
    return requireNonNull(apex);
  }

  /**
   * Looks the zone up by its SOA; nothing if there is no reverse zone. Returns the serial less our
   * own updates, which on a server that counts in ones moves only when someone else changes the
   * zone.
   */
  OptionalLong locate() throws RetryLaterException {
    Message reply = exchange(List.of(question(base, Type.SOA))).get(0);
    Optional<SOARecord> soa =
        Stream.concat(
                reply.getSection(Section.ANSWER).stream(),
                reply.getSection(Section.AUTHORITY).stream())
            .filter(SOARecord.class::isInstance)
            .map(SOARecord.class::cast)
            .filter(
                found ->
                    reply.getHeader().getFlag(Flags.AA)
                        && base.subdomain(found.getName())
                        && !isPlaceholder(found))
            .findFirst();
    if (soa.isPresent()) {
      apex = soa.get().getName();
      if (absenceLogged) {
        LOG.info(
            "the DNS server {} now has the reverse zone {}",
            health.server.address(),
            apex.toString(true));
      }
      absenceLogged = false;
      health.succeed("serve " + base, "serves " + base.toString(true) + " again");
      return OptionalLong.of(
          (soa.get().getSerial() - health.applied.getOrDefault(apex, 0L)) & 0xffffffffL);
    }
    Optional<IpPrefix> reverse = ReverseName.prefix(base);
    if (reverse.isEmpty() || apex != null || reply.getRcode() == Rcode.SERVFAIL) {
      throw notServed(reply);
    }
    if (!absenceLogged) {
      LOG.warn(
          "the DNS server {} has no reverse zone for {}, so those addresses get no PTR; add the"
              + " zone {} or one above it",
          health.server.address(),
          reverse.get(),
          base.toString(true));
    }
    absenceLogged = true;
    return OptionalLong.empty();
  }

  /** BIND answers for private and documentation prefixes from built-in empty zones (RFC 6303). */
  private static boolean isPlaceholder(SOARecord soa) {
    return soa.getSerial() == 0 && soa.getAdmin().equals(Name.root);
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
        throw notServed(reply);
      }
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

  /** Sends an update, and returns the reply's code. */
  int update(Message update) throws RetryLaterException {
    UpdateCounters.Outcome outcome = UpdateCounters.Outcome.FAILED;
    try {
      int rcode = exchange(List.of(update)).get(0).getRcode();
      health.applied.merge(apex(), rcode == Rcode.NOERROR ? 1L : 0, Long::sum);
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
   * Whether all these names are unused. An update with prerequisites alone asks that of hundreds at
   * the cost of one question; a server that will not have it just says no.
   */
  boolean areUnused(List<Name> names) throws RetryLaterException {

    for (int from = 0; from < names.size(); from += NAMES_PER_MESSAGE) {
      Update update = new Update(apex());
      names.subList(from, Math.min(names.size(), from + NAMES_PER_MESSAGE)).forEach(update::absent);
      if (exchange(List.of(update)).get(0).getRcode() != Rcode.NOERROR) {
        return false;
      }
    }
    return true;
  }

  static boolean isConflict(int rcode) {
    return rcode == Rcode.YXDOMAIN
        || rcode == Rcode.YXRRSET
        || rcode == Rcode.NXRRSET
        || rcode == Rcode.NXDOMAIN;
  }

  private List<Message> exchange(List<Message> requests) throws RetryLaterException {
    return health.call(server -> server.exchange(requests));
  }

  void accepted() {
    health.succeed("update " + apex(), "takes updates to " + apex().toString(true) + " again");
  }

  RetryLaterException refused(int rcode) {
    String types = base.subdomain(ReverseName.IP6_ARPA) ? "PTR" : "AAAA, DHCID and TXT";
    String advice =
        rcode == Rcode.SERVFAIL
            ? "its log says why, often a folder that it cannot write its journal to"
            : "allow the key to update " + types + " records there";
    return health.fail(
        "update " + apex(),
        Rcode.string(rcode),
        "answers "
            + Rcode.string(rcode)
            + " to updates of "
            + apex().toString(true)
            + "; "
            + advice);
  }

  private RetryLaterException notServed(Message reply) {
    return health.fail(
        "serve " + base,
        "not served",
        "does not serve "
            + base.toString(true)
            + " to this key ("
            + Rcode.string(reply.getRcode())
            + "); make it the primary for that zone");
  }
}
