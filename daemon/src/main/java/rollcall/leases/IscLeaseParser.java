package rollcall.leases;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.base.Text;
import rollcall.net.DhcpIdentity;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/** Reads dhcpd.leases(5) of ISC and OpenBSD, a journal in which an address's last block counts. */
final class IscLeaseParser {
  private static final Pattern SIGN =
      Pattern.compile(
          "(?m)^[ \\t]*+(lease|ia-na|ia-pd|ia-ta|server-duid|authoring-byte-order|failover)\\s");

  /** dhclient's file has the same syntax, but no address before the brace. */
  private static final Pattern CLIENT_SIGN = Pattern.compile("(?m)^lease6?+ \\{");

  private static final Pattern TOKEN =
      Pattern.compile(
          "#[^\\n]*+|\"(?:[^\"\\\\\\n]++|\\\\.){0,1024}+\"|[{};]|[^\\s{};\"#]++",
          Pattern.UNIX_LINES);
  private static final Pattern ESCAPE =
      Pattern.compile("\\\\(?:([0-3][0-7]{2})|(.))", Pattern.DOTALL);
  private static final DateTimeFormatter DATE =
      DateTimeFormatter.ofPattern("uuuu/M/d H:m:s[ z]", Locale.ROOT).withZone(ZoneOffset.UTC);
  private static final int IAID_LENGTH = 4;
  private static final int DEPTH_LIMIT = 32;
  private static final int STATEMENT_LIMIT = 256;
  private static final int WORD_LIMIT = 8;

  /** The two words before a brace, and the statements inside. */
  private record Block(List<String> head, List<List<String>> statements) {
    /** The rest of the first statement that starts with these words. */
    Optional<List<String>> after(String... words) {
      return statements.stream()
          .filter(
              statement ->
                  statement.size() >= words.length
                      && statement.subList(0, words.length).equals(List.of(words)))
          .map(statement -> statement.subList(words.length, statement.size()))
          .findFirst();
    }

    String word(String... before) {
      return after(before).flatMap(rest -> rest.stream().findFirst()).orElse("");
    }

    boolean is(String kind) {
      return head.size() == 2 && head.get(0).equals(kind);
    }
  }

  private final Map<String, LeaseRow> rows = new LinkedHashMap<>();
  private final Deque<Block> open = new ArrayDeque<>();

  /** dhcpd writes an IAID as its machine holds it. Files before 4.3.4 do not say how that is. */
  private ByteOrder byteOrder = ByteOrder.nativeOrder();

  private IscLeaseParser() {}

  static boolean recognises(String text) {
    return SIGN.matcher(text).find() && !CLIENT_SIGN.matcher(text).find();
  }

  static List<LeaseRow> parse(String text) throws IOException {
    IscLeaseParser parser = new IscLeaseParser();
    List<String> words = new ArrayList<>();
    for (Matcher token = TOKEN.matcher(text); token.find(); ) {
      String word = token.group();
      switch (word) {
        case "{" -> parser.openBlock(List.copyOf(words));
        case ";" -> parser.addStatement(List.copyOf(words));
        case "}" -> parser.closeBlock();
        default -> {
          if (!word.startsWith("#") && words.size() < WORD_LIMIT) {
            words.add(word);
          }
          continue;
        }
      }
      words.clear();
    }
    return List.copyOf(parser.rows.values());
  }

  private void openBlock(List<String> words) throws IOException {
    Block block =
        new Block(words.subList(Math.max(0, words.size() - 2), words.size()), new ArrayList<>());
    // These stand at the top only, so whatever is still open was cut short by a crash.
    if (block.is("lease") || block.is("ia-na")) {
      open.clear();
    }
    if (open.size() == DEPTH_LIMIT) {
      throw new IOException("its blocks are nested more than " + DEPTH_LIMIT + " deep");
    }
    open.push(block);
  }

  private void addStatement(List<String> words) {
    Block block = open.peek();
    if (block != null && block.statements().size() < STATEMENT_LIMIT) {
      block.statements().add(words);
    } else if (words.size() == 2 && words.get(0).equals("authoring-byte-order")) {
      byteOrder =
          words.get(1).equals("big-endian") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
    }
  }

  private void closeBlock() {
    Block block = open.poll();
    Block parent = open.peek();
    if (block != null && block.is("lease")) {
      addLease(block, block, LeaseFields.clientId(octets(block.word("uid"))));
    } else if (block != null && block.is("iaaddr") && parent != null && parent.is("ia-na")) {
      addLease(block, parent, association(octets(parent.head().get(1))));
    }
  }

  private void addLease(Block block, Block client, @Nullable DhcpIdentity identity) {
    String address = block.head().get(1);
    rows.remove(address);
    if (!List.of("active", "").contains(block.word("binding", "state"))
        || block.after("abandoned").isPresent()) {
      return;
    }
    // OPNsense keeps the admin's name for a host in hostname-override.
    String name =
        Stream.of(
                block.word("set", "hostname-override", "="),
                block.word("client-hostname"),
                block.word("set", "ddns-fwd-name", "="),
                block.word("hostname"))
            .map(value -> Text.decode(octets(value)))
            .filter(value -> !value.isEmpty())
            .findFirst()
            .orElse("");
    long end = block.after("ends").map(IscLeaseParser::date).orElse(LeaseRow.NEVER);
    long granted =
        client.after("cltt").or(() -> block.after("starts")).map(IscLeaseParser::date).orElse(end);
    Optional<Mac> mac =
        LeaseFields.mac(block.word("hardware", "ethernet"))
            .or(() -> LeaseFields.mac(block.word("hardware", "token-ring")));
    LeaseRow.of(IpAddress.parse(address), mac, name, identity, end)
        .ifPresent(row -> rows.put(address, row.grantedAt(granted)));
  }

  /** An IAID and then a DUID. */
  private @Nullable DhcpIdentity association(byte[] key) {
    return key.length < IAID_LENGTH
        ? null
        : LeaseFields.duid(
            Arrays.copyOfRange(key, IAID_LENGTH, key.length),
            Optional.of(Integer.toUnsignedLong(ByteBuffer.wrap(key).order(byteOrder).getInt())));
  }

  /** A date that cannot be read counts as long past, so that its lease names nobody. */
  private static long date(List<String> words) {
    if (words.equals(List.of("never"))) {
      return LeaseRow.NEVER;
    }
    if (words.size() == 2 && words.get(0).equals("epoch")) {
      return LeaseFields.number(words.get(1)).orElse(0L);
    }
    try {
      String afterWeekday =
          words.stream().dropWhile(word -> word.length() == 1).collect(Collectors.joining(" "));
      return DATE.parse(afterWeekday, Instant::from).getEpochSecond();
    } catch (DateTimeParseException e) {
      return 0;
    }
  }

  /** A quoted string with octal escapes, or octets in hex. */
  private static byte[] octets(String value) {
    if (!value.startsWith("\"")) {
      return LeaseFields.octets(value);
    }
    return ESCAPE
        .matcher(value.substring(1, value.length() - 1))
        .replaceAll(
            found ->
                Matcher.quoteReplacement(
                    found.group(1) == null
                        ? found.group(2)
                        : Character.toString(Integer.parseInt(found.group(1), 8))))
        .getBytes(ISO_8859_1);
  }
}
