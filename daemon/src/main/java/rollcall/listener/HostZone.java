package rollcall.listener;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.DClass;
import org.xbill.DNS.NSRecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.SOARecord;
import org.xbill.DNS.Type;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.ResolverHostRecords;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.NameSource;
import rollcall.net.ReverseName;
import rollcall.records.AgentStatus;
import rollcall.records.NameRecords;
import rollcall.records.RecordSink;

/**
 * Answers DNS questions from the Resolver's table, as the authority for its zones and for the
 * reverse names of its links. One thread changes it; any number may ask.
 */
public final class HostZone implements RecordSink, ResolverHostRecords {

  private static final Name SERVER = Name.fromConstantString("localhost.");
  private static final Name CONTACT = Name.fromConstantString("nobody.invalid.");

  /** The deepest first. */
  private final List<Name> zones;

  private final long ttl;
  private final Map<Name, NameRecords> names = new ConcurrentHashMap<>();
  private final ConcurrentNavigableMap<IpAddress, Name> pointers = new ConcurrentSkipListMap<>();
  private final LinkLocalPointers linkLocal = new LinkLocalPointers(pointers);
  private final Map<String, List<IpPrefix>> prefixesByAgent = new HashMap<>();
  private volatile List<IpPrefix> prefixes = List.of();
  private final AtomicLong serial;

  /** An empty record set whose serial counts its changes, from the one given. */
  public HostZone(Collection<Name> zones, Duration ttl, long firstSerial) {
    this.zones = zones.stream().sorted(Comparator.comparingInt(Name::labels).reversed()).toList();
    this.ttl = ttl.toSeconds();
    this.serial = new AtomicLong(firstSerial);
  }

  /** Has it answer for the reverse names of link-local addresses too. */
  public void serveLinkLocal() {
    // No Agent has an empty name.
    onAgentStatus(
        new AgentStatus("", List.of(IpPrefix.LINK_LOCAL_64), AgentStatus.Freshness.LOCAL));
  }

  /** It answers for the reverse names of every Agent's prefixes. */
  @Override
  public void onAgentStatus(AgentStatus status) {
    if (!status.prefixes().equals(prefixesByAgent.put(status.agent(), status.prefixes()))) {
      prefixes = prefixesByAgent.values().stream().flatMap(List::stream).distinct().toList();
    }
  }

  @Override
  public void put(NameRecords entry) {
    NameRecords before = names.put(entry.name(), entry);
    entry.pointers().forEach(address -> pointers.put(address, entry.name()));
    linkLocal.update(entry.name(), before, entry);
    removePointers(before, entry.pointers());
  }

  @Override
  public void remove(Name name) {
    NameRecords before = names.remove(name);
    linkLocal.update(name, before, null);
    removePointers(before, List.of());
  }

  private void removePointers(@Nullable NameRecords before, List<IpAddress> kept) {
    if (before != null) {
      before.pointers().stream()
          .filter(address -> !kept.contains(address))
          .forEach(address -> pointers.remove(address, before.name()));
    }
    serial.incrementAndGet();
  }

  @Override
  public DnsAnswer answer(Name name, int type) {
    if (ReverseName.isReverse(name)) {
      return reverse(name, type);
    }
    for (Name apex : zones) {
      if (name.subdomain(apex)) {
        return forward(name, type, apex);
      }
    }
    return DnsAnswer.REFUSED;
  }

  private DnsAnswer forward(Name name, int type, Name apex) {
    NameRecords entry = names.get(name);
    List<Record> records = new ArrayList<>();
    if (entry != null) {
      for (IpAddress address : entry.addresses()) {
        records.add(address.recordAt(name, ttl));
      }
    }
    boolean hasNamesBelow =
        records.isEmpty() && zones.stream().anyMatch(zone -> zone.subdomain(name));
    return reply(name, type, apex, records, hasNamesBelow);
  }

  private DnsAnswer reverse(Name name, int type) {
    // A prefix that ends inside a label is served as the zones of the next whole label.
    for (IpPrefix served : prefixes) {
      int labelBits = served.base().isV4() ? 8 : 4;
      int apexLabels =
          (served.length() + labelBits - 1) / labelBits + ReverseName.IP6_ARPA.labels();
      Name apex = name.labels() < apexLabels ? null : new Name(name, name.labels() - apexLabels);
      if (apex != null
          && ReverseName.prefix(apex)
              .filter(prefix -> served.contains(prefix.base()))
              .isPresent()) {
        Optional<IpPrefix> asked = ReverseName.prefix(name);
        Name target =
            asked
                .filter(prefix -> prefix.hostBits() == 0)
                .map(prefix -> pointers.get(prefix.base()))
                .orElse(null);
        List<Record> records =
            target == null ? List.of() : List.of(new PTRRecord(name, DClass.IN, ttl, target));
        boolean hasNamesBelow = target == null && asked.filter(this::hasPointerBelow).isPresent();
        return reply(name, type, apex, records, hasNamesBelow);
      }
    }
    return DnsAnswer.REFUSED;
  }

  @Override
  public boolean isPinned(Name name) {
    NameRecords entry = names.get(name);
    return entry != null && entry.source() == NameSource.PINNED;
  }

  @Override
  public boolean hasPointerBelow(Name name) {
    return ReverseName.prefix(name).filter(this::hasPointerBelow).isPresent();
  }

  private boolean hasPointerBelow(IpPrefix prefix) {
    IpAddress first = pointers.ceilingKey(prefix.base());
    return first != null && prefix.contains(first);
  }

  /** A name with nothing but names below it exists too (RFC 8020, section 2). */
  private DnsAnswer reply(Name name, int type, Name apex, List<Record> own, boolean hasNamesBelow) {
    List<Record> records = new ArrayList<>(own);
    if (name.equals(apex)) {
      records.add(soa(name, ttl));
      records.add(new NSRecord(name, DClass.IN, ttl, SERVER));
    }
    boolean exists = hasNamesBelow || !records.isEmpty();
    records.removeIf(record -> type != Type.ANY && record.getType() != type);
    if (!records.isEmpty()) {
      return new DnsAnswer(Rcode.NOERROR, List.copyOf(records), List.of());
    }
    return new DnsAnswer(
        exists ? Rcode.NOERROR : Rcode.NXDOMAIN,
        List.of(),
        List.of(soa(apex, Math.min(ttl, NEGATIVE_TTL))));
  }

  private Record soa(Name apex, long recordTtl) {
    return new SOARecord(
        apex,
        DClass.IN,
        recordTtl,
        SERVER,
        CONTACT,
        serial.get() & 0xffffffffL,
        3600,
        600,
        604_800,
        Math.min(ttl, NEGATIVE_TTL));
  }
}
