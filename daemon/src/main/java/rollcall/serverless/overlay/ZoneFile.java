package rollcall.serverless.overlay;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Master;
import org.xbill.DNS.Name;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Record;
import org.xbill.DNS.SOARecord;
import org.xbill.DNS.Tokenizer;
import org.xbill.DNS.Type;
import rollcall.base.Text;
import rollcall.config.ConfigException;
import rollcall.lookup.DnsQuestion;
import rollcall.net.IpAddress;
import rollcall.net.ReverseName;
import rollcall.serverless.common.RecordIndex;

/** Reads a site's zone file (RFC 1035, section 5). It needs no SOA, NS or $TTL. */
public final class ZoneFile {
  private static final int SIZE_LIMIT = 16 << 20;
  private static final int RECORD_LIMIT = 250_000;
  private static final long DEFAULT_TTL = 300;
  private static final long NO_DEFAULT_TTL = -1;
  private static final Pattern ERROR_LOCATION = Pattern.compile("(?s)<none>:(\\d+): (.*)");

  private ZoneFile() {}

  /** The records in a file, whose origin is the first of the zones. */
  public static List<Record> read(Path file, List<Name> zones) throws ConfigException {
    try (InputStream in = Files.newInputStream(file)) {
      byte[] content = in.readNBytes(SIZE_LIMIT + 1);
      if (content.length > SIZE_LIMIT) {
        throw new IOException("it is larger than " + SIZE_LIMIT + " bytes");
      }
      return parse(content, file, zones);
    } catch (IOException e) {
      throw new ConfigException(
          "cannot read the zone file "
              + file
              + ": "
              + Text.cause(e)
              + "; correct overlay.zone_file.");
    }
  }

  /**
   * The records in a file's content, and a PTR for each address in a reverse zone that has none.
   */
  public static List<Record> parse(byte[] content, Path file, List<Name> zones)
      throws ConfigException {
    String text = ZoneText.normalize(content, zones.get(0));
    List<Record> records = new ArrayList<>();
    // With an SOA first and no $TTL, a record has the TTL before it, as in BIND.
    try (Master master =
        reader(
            text, zones.get(0), startsWithSoa(text, zones.get(0)) ? NO_DEFAULT_TTL : DEFAULT_TTL)) {
      for (Record record = master.nextRecord(); record != null; record = master.nextRecord()) {
        if (records.size() == RECORD_LIMIT) {
          throw new ConfigException(
              file + " has more than " + RECORD_LIMIT + " records; split the zone.");
        }
        records.add(record);
      }
      if (endsInsideParentheses(text)) {
        throw new ConfigException(file + " ends inside parentheses; add the missing \")\".");
      }
    } catch (IOException | RuntimeException e) {
      throw new ConfigException(file + explain(e, records));
    }
    RecordIndex set = new RecordIndex(records);
    for (Record record : records) {
      Optional<String> problem = recordProblem(record, set, zones);
      if (problem.isPresent()) {
        throw new ConfigException(
            file
                + ": the "
                + Type.string(record.getType())
                + " record of "
                + record.getName().toString(true)
                + " "
                + problem.get()
                + ".");
      }
    }
    List<Record> served = withOneTtlForEachSet(records);
    return Stream.concat(served.stream(), generatedPtrs(served, set, zones)).toList();
  }

  private static Master reader(String text, Name origin, long defaultTtl) {
    Master master = new Master(new ByteArrayInputStream(text.getBytes(UTF_8)), origin, defaultTtl);
    master.disableIncludes(true);
    return master;
  }

  private static boolean startsWithSoa(String text, Name origin) throws IOException {
    try (Master master = reader(text, origin, DEFAULT_TTL)) {
      return master.nextRecord() instanceof SOARecord;
    }
  }

  /** RFC 2181, section 5.2. The first record's counts. */
  private static List<Record> withOneTtlForEachSet(List<Record> records) {
    Map<DnsQuestion, Long> ttls = new HashMap<>();
    List<Record> served = new ArrayList<>();
    for (Record record : records) {
      long ttl = ttls.computeIfAbsent(DnsQuestion.of(record), first -> record.getTTL());
      served.add(
          ttl == record.getTTL()
              ? record
              : Record.newRecord(
                  record.getName(),
                  record.getType(),
                  DClass.IN,
                  ttl,
                  record.rdataToWireCanonical()));
    }
    return served;
  }

  /** The reader would take all the lines that follow an open one for strings of a TXT record. */
  private static boolean endsInsideParentheses(String text) throws IOException {
    try (Tokenizer tokens = new Tokenizer(text)) {
      boolean open = false;
      for (Tokenizer.Token token = tokens.get();
          token.type() != Tokenizer.EOF;
          token = tokens.get()) {
        open = token.type() != Tokenizer.EOL;
      }
      return open;
    }
  }

  private static String explain(Exception failure, List<Record> before) {
    Matcher location = ERROR_LOCATION.matcher(String.valueOf(failure.getMessage()));
    String where =
        before.isEmpty()
            ? "the first record"
            : "the record after that of " + before.get(before.size() - 1).getName().toString(true);
    return Text.printable(
        location.matches()
            ? ":" + location.group(1) + ": " + location.group(2)
            : ": cannot read " + where + ": " + failure.getMessage());
  }

  private static Optional<String> recordProblem(Record record, RecordIndex set, List<Name> zones) {
    Name name = record.getName();
    if (zones.stream().noneMatch(name::subdomain)) {
      return Optional.of(
          "is outside "
              + zones.get(0).toString(true)
              + " and overlay.reverse; remove it, or correct $ORIGIN");
    } else if (record.getDClass() != DClass.IN
        || !Type.isRR(record.getType())
        || record.rdataToWireCanonical().length == 0) {
      return Optional.of("is no data of class IN; remove it");
    } else if (record.getType() == Type.CNAME
        && (set.at(name).size() > 1 || zones.contains(name))) {
      return Optional.of("must be alone at its name; remove it, or the others");
    } else if (record.getType() == Type.DNAME) {
      return Optional.of("cannot be served; write a CNAME for each name");
    } else if ((record.getType() == Type.NS || record.getType() == Type.SOA)
        && !zones.contains(name)) {
      return Optional.of(
          "would start another zone; remove it, and let that zone's server join the overlay");
    }
    return Optional.empty();
  }

  /** An address with several names points to the first. */
  private static Stream<Record> generatedPtrs(
      List<Record> records, RecordIndex set, List<Name> zones) {
    Map<Name, Record> ptrs = new LinkedHashMap<>();
    for (Record record : records) {
      if ((record.getType() == Type.AAAA || record.getType() == Type.A)
          && !record.getName().isWild()) {
        Name reverse = ReverseName.of(IpAddress.of(record.rdataToWireCanonical()));
        if (set.at(reverse).isEmpty() && zones.stream().anyMatch(reverse::subdomain)) {
          ptrs.putIfAbsent(
              reverse, new PTRRecord(reverse, DClass.IN, record.getTTL(), record.getName()));
        }
      }
    }
    return ptrs.values().stream();
  }
}
