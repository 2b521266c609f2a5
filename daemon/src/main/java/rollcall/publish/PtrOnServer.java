package rollcall.publish;

import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;
import rollcall.base.Lists;

/**
 * What a server holds where a PTR belongs.
 *
 * @param records the PTRs, or the CNAME in their place
 * @param hidden whether a DNAME or a delegation would hide whatever is written there
 */
record PtrOnServer(List<Record> records, boolean hidden) {
  static final PtrOnServer EMPTY = new PtrOnServer(List.of(), false);

  static List<PtrOnServer> read(ZoneClient zone, List<Name> owners) throws RetryLaterException {
    List<Message> replies =
        zone.ask(Lists.map(owners, owner -> ZoneClient.question(owner, Type.PTR)));
    return IntStream.range(0, owners.size())
        .mapToObj(i -> of(replies.get(i), owners.get(i)))
        .toList();
  }

  private static PtrOnServer of(Message reply, Name owner) {
    List<Record> answers = reply.getSection(Section.ANSWER);
    boolean hidden =
        answers.isEmpty()
            ? !reply.getHeader().getFlag(Flags.AA)
            : Lists.any(
                answers,
                record -> record.getType() == Type.DNAME && owner.subdomain(record.getName()));
    return new PtrOnServer(
        hidden ? List.of() : ZoneClient.answers(reply, owner, Record.class), hidden);
  }

  /** Where its CNAME leads, if it has one to a name that can be in a zone. */
  @Nullable Name aliasTarget() {
    return records.size() == 1
            && records.get(0) instanceof CNAMERecord alias
            && alias.getTarget().labels() > 2
        ? alias.getTarget()
        : null;
  }

  /** Where its one PTR leads, if it has just one. */
  @Nullable Name target() {
    return records.size() == 1 && records.get(0) instanceof PTRRecord pointer
        ? pointer.getTarget()
        : null;
  }

  static Name targetOf(Record record) {
    return record instanceof PTRRecord pointer
        ? pointer.getTarget()
        : record instanceof CNAMERecord alias ? alias.getTarget() : Name.root;
  }
}
