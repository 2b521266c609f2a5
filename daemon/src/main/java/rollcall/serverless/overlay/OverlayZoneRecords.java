package rollcall.serverless.overlay;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.NSRecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.SOARecord;
import org.xbill.DNS.Type;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.ResolverHostRecords;
import rollcall.net.ReverseName;
import rollcall.serverless.common.RecordIndex;

/** What a site serves to the overlay: its zone file, and beside that the Resolver's hosts. */
public final class OverlayZoneRecords {
  private static final Name SERVER = Name.fromConstantString("localhost.");
  private static final Name CONTACT = Name.fromConstantString("nobody.invalid.");
  private static final long TTL = 300;

  private final RecordIndex file;
  private final Supplier<ResolverHostRecords> hosts;
  private final Name servedZone;
  private final Name hostZone;

  /**
   * The records of the file and of the hosts.
   *
   * @param servedZone the site's zone
   * @param hostZone the zone whose hosts appear in it, which may be the same
   */
  public OverlayZoneRecords(
      List<Record> file, Supplier<ResolverHostRecords> hosts, Name servedZone, Name hostZone) {
    this.file = new RecordIndex(file);
    this.hosts = hosts;
    this.servedZone = servedZone;
    this.hostZone = hostZone;
  }

  /** Whether the zone file has the name. */
  public boolean isInFile(Name name) {
    return !file.at(name).isEmpty();
  }

  /**
   * Whether it is in a Resolver's zone that lies above the site's, where other sites may be too.
   */
  public boolean isInParentZone(Name name) {
    return servedZone.subdomain(hostZone) && name.subdomain(hostZone);
  }

  /** Whether the name has no records of its own, and a wildcard's stand in. */
  public boolean matchesWildcard(Name apex, Name name) {
    return !exists(apex, name) && !matching(apex, name).isEmpty();
  }

  /** Answers as the authority for a zone. */
  public DnsAnswer answer(Name apex, DnsQuestion question) {
    // No wildcard stands in for a CNAME's or an SRV's target, which may be in another server's zone
    // below.
    DnsAnswer answer =
        RecordIndex.answer(
            question,
            name ->
                name.equals(question.name())
                    ? matching(apex, name)
                    : name.subdomain(apex) ? at(apex, name) : List.of());
    if (!answer.answers().isEmpty()) {
      return answer;
    }
    boolean exists = exists(apex, question.name()) || !matching(apex, question.name()).isEmpty();
    return new DnsAnswer(
        exists ? Rcode.NOERROR : Rcode.NXDOMAIN,
        List.of(),
        DnsAnswer.of(List.of(soa(apex)))
            .withTtl(ttl -> Math.min(ttl, ResolverHostRecords.NEGATIVE_TTL))
            .answers());
  }

  /**
   * A name's records, or if it does not exist, those of the wildcard at the nearest name above it
   * that does (RFC 4592).
   */
  private List<Record> matching(Name apex, Name name) {
    if (exists(apex, name)) {
      return at(apex, name);
    }
    int missing = 1;
    while (!exists(apex, new Name(name, missing))) {
      missing++;
    }
    return file.at(name.wild(missing)).stream().map(record -> record.withName(name)).toList();
  }

  private boolean exists(Name apex, Name name) {
    return name.equals(apex)
        || file.hasRecordsAtOrBelow(name)
        || !hostRecords(name).isEmpty()
        || (ReverseName.isReverse(name) && hosts.get().hasPointerBelow(name));
  }

  /** A host cannot add to a name that the admin wrote, unless the admin pinned it there. */
  private List<Record> at(Name apex, Name name) {
    List<Record> records = new ArrayList<>(file.at(name));
    if (records.isEmpty()
        || (!(records.get(0) instanceof CNAMERecord)
            && replaceSuffix(name, servedZone, hostZone)
                .filter(hosts.get()::isPinned)
                .isPresent())) {
      hostRecords(name).stream().filter(record -> !records.contains(record)).forEach(records::add);
    }
    if (name.equals(apex)) {
      Stream.of(soa(apex), new NSRecord(apex, DClass.IN, TTL, SERVER))
          .filter(
              made ->
                  file.at(apex).stream().noneMatch(written -> written.getType() == made.getType()))
          .forEach(records::add);
    }
    return records;
  }

  private List<Record> hostRecords(Name name) {
    boolean reverse = ReverseName.isReverse(name);
    return (reverse ? Optional.of(name) : replaceSuffix(name, servedZone, hostZone))
        .stream()
            .flatMap(own -> hosts.get().answer(own, Type.ANY).answers().stream())
            .filter(record -> record.getType() != Type.SOA && record.getType() != Type.NS)
            .map(
                record ->
                    record instanceof PTRRecord pointer
                        ? new PTRRecord(
                            name,
                            DClass.IN,
                            record.getTTL(),
                            replaceSuffix(pointer.getTarget(), hostZone, servedZone)
                                .orElse(pointer.getTarget()))
                        : record.withName(name))
            .toList();
  }

  private static Optional<Name> replaceSuffix(Name name, Name from, Name to) {
    try {
      if (!name.subdomain(from)) {
        return Optional.empty();
      }
      return Optional.of(name.equals(from) ? to : Name.concatenate(name.relativize(from), to));
    } catch (org.xbill.DNS.NameTooLongException e) {
      return Optional.empty();
    }
  }

  private Record soa(Name apex) {
    return file.at(apex).stream()
        .filter(SOARecord.class::isInstance)
        .findFirst()
        .orElseGet(
            () ->
                new SOARecord(
                    apex,
                    DClass.IN,
                    TTL,
                    SERVER,
                    CONTACT,
                    1,
                    3600,
                    600,
                    604_800,
                    ResolverHostRecords.NEGATIVE_TTL));
  }
}
