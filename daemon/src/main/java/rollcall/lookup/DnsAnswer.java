package rollcall.lookup;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.LongUnaryOperator;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/**
 * A reply's code and sections.
 *
 * @param truncated whether answers were left out on the way here
 */
public record DnsAnswer(
    int rcode,
    List<Record> answers,
    List<Record> authority,
    List<Record> additional,
    boolean truncated) {
  public static final DnsAnswer REFUSED = new DnsAnswer(Rcode.REFUSED, List.of(), List.of());
  public static final DnsAnswer NO_NAME = new DnsAnswer(Rcode.NXDOMAIN, List.of(), List.of());
  public static final DnsAnswer FAILED = new DnsAnswer(Rcode.SERVFAIL, List.of(), List.of());

  /** One that is whole. */
  public DnsAnswer(
      int rcode, List<Record> answers, List<Record> authority, List<Record> additional) {
    this(rcode, answers, authority, additional, false);
  }

  /** One with nothing additional. */
  public DnsAnswer(int rcode, List<Record> answers, List<Record> authority) {
    this(rcode, answers, authority, List.of());
  }

  /** These records; with none, the name exists and has no such type. */
  public static DnsAnswer of(List<Record> records) {
    return new DnsAnswer(Rcode.NOERROR, records, List.of());
  }

  /** All that several nodes have under one name. */
  public static DnsAnswer union(Collection<DnsAnswer> all) {
    return new DnsAnswer(
        Rcode.NOERROR,
        all.stream().flatMap(one -> one.answers.stream()).distinct().toList(),
        List.of(),
        all.stream().flatMap(one -> one.additional.stream()).distinct().toList(),
        all.stream().anyMatch(DnsAnswer::truncated));
  }

  /** What a message says, without its EDNS and TSIG. */
  public static DnsAnswer in(Message reply) {
    return new DnsAnswer(
        reply.getRcode(),
        reply.getSection(Section.ANSWER),
        reply.getSection(Section.AUTHORITY),
        reply.getSection(Section.ADDITIONAL).stream()
            .filter(record -> Type.isRR(record.getType()))
            .toList());
  }

  /** Adds its records to a message, and the TC flag if some are missing. */
  public void addTo(Message reply) {
    if (truncated) {
      reply.getHeader().setFlag(Flags.TC);
    }
    answers.forEach(record -> reply.addRecord(record, Section.ANSWER));
    authority.forEach(record -> reply.addRecord(record, Section.AUTHORITY));
    additional.forEach(record -> reply.addRecord(record, Section.ADDITIONAL));
  }

  /** It as an authority's reply. */
  public Message replyTo(int id, DnsQuestion question) {
    Message reply = new Message(id);
    reply.getHeader().setFlag(Flags.QR);
    reply.getHeader().setFlag(Flags.AA);
    reply.getHeader().setRcode(rcode);
    reply.addRecord(question.toRecord(), Section.QUESTION);
    addTo(reply);
    return reply;
  }

  /** The records of all sections. */
  public Stream<Record> records() {
    return Stream.of(answers, authority, additional).flatMap(List::stream);
  }

  /** It with each record's TTL changed. */
  public DnsAnswer withTtl(LongUnaryOperator change) {
    UnaryOperator<List<Record>> changed =
        records ->
            records.stream()
                .map(
                    record ->
                        Record.newRecord(
                            record.getName(),
                            record.getType(),
                            record.getDClass(),
                            change.applyAsLong(record.getTTL()),
                            record.rdataToWireCanonical()))
                .toList();
    return new DnsAnswer(
        rcode,
        changed.apply(answers),
        changed.apply(authority),
        changed.apply(additional),
        truncated);
  }

  /** A name and those that its CNAMEs here lead through. */
  public List<Name> chain(Name start) {
    List<Name> chain = new ArrayList<>();
    for (Name next = start; next != null && !chain.contains(next); next = aliasOf(next)) {
      chain.add(next);
    }
    return chain;
  }

  /** Where to ask on, if it ends in a CNAME whose target it says nothing of. */
  public Optional<Name> unresolvedTarget(DnsQuestion question) {
    List<Name> chain = chain(question.name());
    Name last = chain.get(chain.size() - 1);
    boolean unresolved =
        rcode == Rcode.NOERROR
            && chain.size() > 1
            && authority.isEmpty()
            && question.type() != Type.CNAME
            && question.type() != Type.ANY
            && answers.stream().noneMatch(record -> record.getName().equals(last));
    return unresolved ? Optional.of(last) : Optional.empty();
  }

  /** It, carried on by the answer for that CNAME's target. */
  public DnsAnswer followedBy(DnsAnswer rest) {
    return new DnsAnswer(
        rest.rcode,
        Stream.concat(answers.stream(), rest.answers.stream()).toList(),
        rest.authority,
        rest.additional,
        truncated || rest.truncated);
  }

  private @Nullable Name aliasOf(Name name) {
    return Stream.concat(answers.stream(), additional.stream())
        .filter(record -> record instanceof CNAMERecord && record.getName().equals(name))
        .findFirst()
        .map(alias -> ((CNAMERecord) alias).getTarget())
        .orElse(null);
  }
}
