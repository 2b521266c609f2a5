package rollcall.zone;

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
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.NSRecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.SOARecord;
import org.xbill.DNS.Type;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.NameSource;
import rollcall.net.ReverseName;

/**
 * Answers DNS questions from the Resolver's table, as the authority for its zones and for the
 * reverse names of its links. One thread changes it; any number may ask.
 */
public final class LiveZone implements EntrySink {
  /** Short, as a name that is missing now may belong to a host that is just joining. */
  static final long NEGATIVE_TTL = 5;

  private static final Name SERVER = Name.fromConstantString("localhost.");
  private static final Name CONTACT = Name.fromConstantString("nobody.invalid.");

  /** The deepest first. */
  private final List<Name> zones;

  private final long ttl;
  private final Map<Name, Entry> names = new ConcurrentHashMap<>();
  private final ConcurrentNavigableMap<IpAddress, Name> pointers = new ConcurrentSkipListMap<>();
  private final Map<String, List<IpPrefix>> watched = new HashMap<>();
  private volatile List<IpPrefix> prefixes = List.of();
  private final AtomicLong serial;

  /** An empty record set whose serial counts its changes, from the one given. */
  public LiveZone(Collection<Name> zones, Duration ttl, long firstSerial) {
    this.zones = zones.stream().sorted(Comparator.comparingInt(Name::labels).reversed()).toList();
    this.ttl = ttl.toSeconds();
    this.serial = new AtomicLong(firstSerial);
  }

  /** It answers for the reverse names of every Agent's prefixes. */
  @Override
  public void witness(Witness witness) {
    if (!witness.prefixes().equals(watched.put(witness.agent(), witness.prefixes()))) {
      prefixes = watched.values().stream().flatMap(List::stream).distinct().toList();
    }
  }

  @Override
  public void put(Entry entry) {
    Entry before = names.put(entry.name(), entry);
    entry.pointers().forEach(address -> pointers.put(address, entry.name()));
    unpoint(before, entry.pointers());
  }

  @Override
  public void remove(Name name) {
    unpoint(names.remove(name), List.of());
  }

  private void unpoint(@Nullable Entry before, List<IpAddress> kept) {
    if (before != null) {
      before.pointers().stream()
          .filter(address -> !kept.contains(address))
          .forEach(address -> pointers.remove(address, before.name()));
    }
    serial.incrementAndGet();
  }

  /** Answers a question in class IN. The records carry the name as it was asked. */
  public Answer answer(Name name, int type) {
    if (name.subdomain(ReverseName.IP6_ARPA)) {
      return reverse(name, type);
    }
    for (Name apex : zones) {
      if (name.subdomain(apex)) {
        return forward(name, type, apex);
      }
    }
    return Answer.REFUSED;
  }

  private Answer forward(Name name, int type, Name apex) {
    Entry entry = names.get(name);
    List<Record> records = new ArrayList<>();
    if (entry != null) {
      for (IpAddress address : entry.addresses()) {
        records.add(new AAAARecord(name, DClass.IN, ttl, address.toBytes()));
      }
    }
    boolean hasNamesBelow =
        records.isEmpty() && zones.stream().anyMatch(zone -> zone.subdomain(name));
    return reply(name, type, apex, records, hasNamesBelow);
  }

  private Answer reverse(Name name, int type) {
    // A prefix that ends inside a nibble is served as the zones of the next whole nibble.
    for (IpPrefix served : prefixes) {
      int apexLabels = (served.length() + 3) / 4 + ReverseName.IP6_ARPA.labels();
      Name apex = name.labels() < apexLabels ? null : new Name(name, name.labels() - apexLabels);
      if (apex != null
          && ReverseName.prefix(apex)
              .filter(prefix -> served.contains(prefix.base()))
              .isPresent()) {
        Optional<IpPrefix> asked = ReverseName.prefix(name);
        Name target =
            asked
                .filter(prefix -> prefix.length() == 128)
                .map(prefix -> pointers.get(prefix.base()))
                .orElse(null);
        List<Record> records =
            target == null ? List.of() : List.of(new PTRRecord(name, DClass.IN, ttl, target));
        boolean hasNamesBelow = target == null && asked.filter(this::hasPointerBelow).isPresent();
        return reply(name, type, apex, records, hasNamesBelow);
      }
    }
    return Answer.REFUSED;
  }

  boolean isPinned(Name name) {
    Entry entry = names.get(name);
    return entry != null && entry.source() == NameSource.PINNED;
  }

  boolean hasPointerBelow(Name name) {
    return ReverseName.prefix(name).filter(this::hasPointerBelow).isPresent();
  }

  private boolean hasPointerBelow(IpPrefix prefix) {
    IpAddress first = pointers.ceilingKey(prefix.base());
    return first != null && prefix.contains(first);
  }

  /** A name with nothing but names below it exists too (RFC 8020, section 2). */
  private Answer reply(Name name, int type, Name apex, List<Record> own, boolean hasNamesBelow) {
    List<Record> records = new ArrayList<>(own);
    if (name.equals(apex)) {
      records.add(soa(name, ttl));
      records.add(new NSRecord(name, DClass.IN, ttl, SERVER));
    }
    boolean exists = hasNamesBelow || !records.isEmpty();
    records.removeIf(record -> type != Type.ANY && record.getType() != type);
    if (!records.isEmpty()) {
      return new Answer(Rcode.NOERROR, List.copyOf(records), List.of());
    }
    return new Answer(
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
