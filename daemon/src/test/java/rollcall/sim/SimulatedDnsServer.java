package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.DNAMERecord;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Opcode;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.SOARecord;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;
import rollcall.lab.BindServer;
import rollcall.net.IpAddress;
import rollcall.net.ReverseName;
import rollcall.publish.DnsServer;
import rollcall.publish.DnsServerException;
import rollcall.publish.PendingReplies;

/** An authoritative server as RFC 2136 describes it, which also guards the records made by hand. */
public final class SimulatedDnsServer implements DnsServer {
  public final Set<Name> zones =
      new HashSet<>(
          Stream.of("home.arpa", "guest.home.arpa", BindServer.REVERSE_ZONE, "2.0.192.in-addr.arpa")
              .map(TestPackets::name)
              .toList());
  public final Set<Record> manualRecords = new HashSet<>();
  public final Set<Name> forbidden = new HashSet<>();

  /** Every record that an update has added or deleted, as "+name TYPE data" or "-…". */
  public final List<String> journal = new ArrayList<>();

  public boolean up = true;
  public boolean refusing;
  public boolean allowsTransfer = true;
  public int updates;

  /** Whether an update that is started has its reply at once, or only when that is awaited. */
  public boolean quick = true;

  /** Changes that the policy bars, beside those at {@link #forbidden} names. */
  public Predicate<Record> barred = record -> false;

  /** Whether it says BADKEY of what its ACLs bar, as Knot does. */
  public boolean knot;

  public final Set<Name> zonesWithoutAcl = new HashSet<>();

  /** Is told of each question before it is answered. */
  public Consumer<Record> beforeQuestion = question -> {};

  /** Runs between an update and its reply. */
  public Callable<Void> afterUpdate = () -> null;

  private final Map<Name, Set<Record>> records = new TreeMap<>();
  private long serial = 1;

  /** What questions are answered from while it is a secondary that is behind. */
  private Map<Name, Set<Record>> transferred;

  private long transferredSerial;

  /** From now on it answers questions as the zones are now, and forwards updates. */
  public void fallBehind() {
    transferred = new TreeMap<>();
    records.forEach((name, set) -> transferred.put(name, Set.copyOf(set)));
    transferredSerial = serial;
  }

  public void catchUp() {
    transferred = null;
  }

  public static Record parse(String line) {
    String[] words = line.split(" ", 3);
    try {
      Name owner =
          IpAddress.parse(words[0])
              .map(ReverseName::of)
              .orElseGet(() -> TestPackets.name(words[0]));
      return Record.fromString(owner, Type.value(words[1]), DClass.IN, 300, words[2], Name.root);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static String show(Record record) {
    String owner =
        ReverseName.address(record.getName())
            .map(IpAddress::toString)
            .orElse(record.getName().toString(true));
    String data =
        record instanceof AAAARecord
            ? IpAddress.of(record.rdataToWireCanonical()).toString()
            : record.rdataToString().replaceFirst("\\.$", "");
    return owner + " " + Type.string(record.getType()) + " " + data;
  }

  /** Adds a record that rollcall must never delete. */
  public void addManualRecord(String line) {
    manualRecords.add(parse(line));
    put(parse(line));
  }

  public void put(Record record) {
    serial++;
    Set<Record> set = records.computeIfAbsent(record.getName(), name -> new LinkedHashSet<>());
    set.remove(record);
    // RFC 2181, section 5.2.
    List<Record> joined = set.stream().filter(record::sameRRset).toList();
    joined.forEach(set::remove);
    joined.forEach(
        old ->
            set.add(
                Record.newRecord(
                    old.getName(),
                    old.getType(),
                    DClass.IN,
                    record.getTTL(),
                    old.rdataToWireCanonical())));
    set.add(record);
  }

  public void erase(Predicate<Record> which) {
    serial++;
    records.values().forEach(set -> set.removeIf(which));
    records.values().removeIf(Set::isEmpty);
  }

  public Stream<Record> records() {
    return records.values().stream().flatMap(Set::stream);
  }

  /** All records of these types, in the form that {@link #parse} reads. */
  public List<String> lines(Integer... types) {
    return records()
        .filter(record -> List.of(types).contains(record.getType()))
        .map(SimulatedDnsServer::show)
        .sorted()
        .toList();
  }

  /** The type and data of each record at a name. */
  public List<String> at(String name) {
    return at(TestPackets.name(name), Type.ANY).stream()
        .map(record -> show(record).split(" ", 2)[1])
        .sorted()
        .toList();
  }

  /** The A, AAAA and PTR records whose lines have this in them. */
  public List<String> addressLines(String text) {
    return lines(Type.A, Type.AAAA, Type.PTR).stream().filter(line -> line.contains(text)).toList();
  }

  /** Deletes a record as the admin would. */
  public void deleteManualRecord(String line) {
    manualRecords.remove(parse(line));
    erase(parse(line)::equals);
  }

  @Override
  public String address() {
    return "model";
  }

  @Override
  public boolean transfer(Name zone, Consumer<Record> receiver) throws DnsServerException {
    requireUp();
    records()
        .filter(record -> allowsTransfer && zone.equals(zoneOf(record.getName())))
        .forEach(receiver);
    return allowsTransfer;
  }

  @Override
  public List<Message> exchange(List<Message> requests) throws DnsServerException {
    requireUp();
    List<Message> replies = new ArrayList<>();
    for (Message request : requests) {
      assertThat(request.toWire().length).isLessThan(65_000);
      Message reply = new Message(0);
      if (zonesWithoutAcl.contains(zoneOf(request.getQuestion().getName()))) {
        throw new DnsServerException(DnsServerException.KEY_REFUSED, "the model says BADKEY");
      }
      if (request.getHeader().getOpcode() == Opcode.UPDATE) {
        reply.getHeader().setRcode(update(request));
        if (knot && reply.getRcode() == Rcode.REFUSED) {
          throw new DnsServerException(DnsServerException.KEY_REFUSED, "the model says BADKEY");
        }
        finishUpdate();
      } else {
        beforeQuestion.accept(request.getQuestion());
        query(request.getQuestion(), reply);
      }
      replies.add(reply);
    }
    return replies;
  }

  @Override
  public PendingReplies start(List<Message> requests) {
    if (!quick) {
      return DnsServer.super.start(requests);
    }
    try {
      List<Message> replies = exchange(requests);
      return new PendingReplies() {
        @Override
        public List<Message> await() {
          return replies;
        }

        @Override
        public boolean isDone() {
          return true;
        }
      };
    } catch (DnsServerException e) {
      return () -> {
        throw e;
      };
    }
  }

  private void finishUpdate() throws DnsServerException {
    try {
      afterUpdate.call();
    } catch (DnsServerException | RuntimeException e) {
      throw e;
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }

  private void requireUp() throws DnsServerException {
    if (!up) {
      throw new DnsServerException("unreachable", "the model is down");
    }
  }

  private Name zoneOf(Name name) {
    return zones.stream()
        .filter(name::subdomain)
        .max(Comparator.comparingInt(Name::labels))
        .orElse(null);
  }

  private Set<Record> at(Name name, int type) {
    return at(records, name, type);
  }

  private static Set<Record> at(Map<Name, Set<Record>> records, Name name, int type) {
    return records.getOrDefault(name, Set.of()).stream()
        .filter(record -> type == Type.ANY || record.getType() == type)
        .collect(Collectors.toSet());
  }

  private void query(Record question, Message reply) {
    Name name = question.getName();
    Name zone = zoneOf(name);
    if (zone == null) {
      reply.getHeader().setRcode(Rcode.REFUSED);
      return;
    }
    reply.getHeader().setFlag(Flags.AA);
    Map<Name, Set<Record>> known = transferred == null ? records : transferred;
    for (int up = 1; up <= name.labels() - zone.labels(); up++) {
      for (Record dname : at(known, new Name(name, up), Type.DNAME)) {
        reply.addRecord(dname, Section.ANSWER);
        reply.addRecord(
            new CNAMERecord(
                name,
                DClass.IN,
                0,
                Name.fromConstantString(
                    name.relativize(dname.getName()) + "." + ((DNAMERecord) dname).getTarget())),
            Section.ANSWER);
        return;
      }
    }
    Name source =
        known.containsKey(name) || name.equals(zone)
            ? name
            : name.wild(name.labels() - zone.labels());
    Stream.concat(
            at(known, source, question.getType()).stream(), at(known, source, Type.CNAME).stream())
        .forEach(record -> reply.addRecord(record.withName(name), Section.ANSWER));
    if (reply.getSection(Section.ANSWER).isEmpty()) {
      reply
          .getHeader()
          .setRcode(
              known.containsKey(source) || name.equals(zone) ? Rcode.NOERROR : Rcode.NXDOMAIN);
      reply.addRecord(
          new SOARecord(
              zone,
              DClass.IN,
              5,
              zone,
              zone,
              transferred == null ? serial : transferredSerial,
              1,
              1,
              1,
              1),
          Section.AUTHORITY);
    }
  }

  private int update(Message request) {
    updates++;
    Name zone = request.getQuestion().getName();
    List<Record> changes = request.getSection(Section.UPDATE);
    if (!zones.contains(zone)) {
      return Rcode.NOTAUTH;
    }
    if (changes.stream().anyMatch(record -> !zone.equals(zoneOf(record.getName())))) {
      return Rcode.NOTZONE;
    }
    if (refusing
        || changes.stream()
            .anyMatch(record -> forbidden.contains(record.getName()) || barred.test(record))) {
      return Rcode.REFUSED;
    }
    int rcode = check(request.getSection(Section.PREREQ));
    if (rcode == Rcode.NOERROR) {
      changes.forEach(this::apply);
    }
    return rcode;
  }

  /** RFC 2136, section 3.2. */
  private int check(List<Record> prerequisites) {
    for (Record wanted : prerequisites) {
      Set<Record> present = at(wanted.getName(), wanted.getType());
      if (wanted.getTTL() != 0) {
        return Rcode.FORMERR;
      }
      if (wanted.getDClass() == DClass.NONE && !present.isEmpty()) {
        return wanted.getType() == Type.ANY ? Rcode.YXDOMAIN : Rcode.YXRRSET;
      }
      if (wanted.getDClass() == DClass.ANY && present.isEmpty()) {
        return wanted.getType() == Type.ANY ? Rcode.NXDOMAIN : Rcode.NXRRSET;
      }
      if (wanted.getDClass() == DClass.IN
          && !present.equals(
              prerequisites.stream().filter(wanted::sameRRset).collect(Collectors.toSet()))) {
        return Rcode.NXRRSET;
      }
    }
    return Rcode.NOERROR;
  }

  private void apply(Record change) {
    assertThat(change.getDClass())
        .as("only single records are ever deleted")
        .isNotEqualTo(DClass.ANY);
    Record record =
        Record.newRecord(
            change.getName(),
            change.getType(),
            DClass.IN,
            change.getTTL(),
            change.rdataToWireCanonical());
    if (change.getDClass() == DClass.NONE) {
      assertThat(manualRecords).as("records made by hand").doesNotContain(record);
      if (records.getOrDefault(record.getName(), new HashSet<>()).remove(record)) {
        records.remove(record.getName(), Set.of());
        journal.add("-" + show(record));
        serial++;
      }
    } else if (at(record.getName(), Type.CNAME).isEmpty()) {
      put(record);
      journal.add("+" + show(record));
    }
  }
}
