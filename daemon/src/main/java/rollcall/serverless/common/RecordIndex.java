package rollcall.serverless.common;

import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.Type;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;

/** Records that do not change, by name. */
public final class RecordIndex {
  private final NavigableMap<Name, List<Record>> byName = new TreeMap<>();

  /** These, each once. */
  public RecordIndex(List<Record> records) {
    records.stream()
        .distinct()
        .forEach(
            record ->
                byName.computeIfAbsent(record.getName(), name -> new ArrayList<>()).add(record));
  }

  /** Those at a name. */
  public List<Record> at(Name name) {
    return byName.getOrDefault(name, List.of());
  }

  /** Whether there are any at the name or below it. */
  public boolean hasRecordsAtOrBelow(Name name) {
    Name next = byName.ceilingKey(name);
    return next != null && next.subdomain(name);
  }

  /**
   * Answers for a name that exists: through its CNAMEs, and with the addresses of each SRV's
   * target.
   */
  public static DnsAnswer answer(DnsQuestion question, Function<Name, List<Record>> records) {
    List<Record> answers = followCnames(question, records);
    return new DnsAnswer(
        Rcode.NOERROR,
        answers,
        List.of(),
        answers.stream()
            .filter(SRVRecord.class::isInstance)
            .map(service -> ((SRVRecord) service).getTarget())
            .flatMap(
                target ->
                    Stream.of(Type.AAAA, Type.A)
                        .flatMap(
                            type -> followCnames(new DnsQuestion(target, type), records).stream()))
            .distinct()
            .toList());
  }

  private static List<Record> followCnames(
      DnsQuestion question, Function<Name, List<Record>> records) {
    List<Record> found = new ArrayList<>();
    List<Record> here = records.apply(question.name());
    while (here.size() == 1
        && here.get(0) instanceof CNAMERecord alias
        && !question.wants(alias)
        && !found.contains(alias)) {
      found.add(alias);
      here = records.apply(alias.getTarget());
    }
    here.stream().filter(question::wants).forEach(found::add);
    return found;
  }
}
