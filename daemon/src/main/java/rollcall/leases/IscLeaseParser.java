package rollcall.leases;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.base.Text;

/** Reads dhcpd.leases(5), a journal in which an address's last block counts. */
final class IscLeaseParser {
  private static final Pattern TOKEN =
      Pattern.compile("#[^\\n]*+|\"(?:[^\"\\\\\\n]++|\\\\.){0,1024}+\"|[{};]|[^\\s{};\"#]++");
  private static final Pattern ESCAPE = Pattern.compile("\\\\(?:([0-3][0-7]{2})|(.))");
  private static final DateTimeFormatter DATE =
      DateTimeFormatter.ofPattern("uuuu/M/d H:m:s", Locale.ROOT);
  private static final int IAID_LENGTH = 4;
  private static final int DEPTH_LIMIT = 8;

  /** What stands before a brace, and the statements inside by their leading words. */
  private record Block(List<String> head, List<List<String>> statements) {
    List<String> after(String... words) {
      return statements.stream()
          .filter(
              statement ->
                  statement.size() > words.length
                      && statement.subList(0, words.length).equals(List.of(words)))
          .map(statement -> statement.subList(words.length, statement.size()))
          .findFirst()
          .orElse(List.of(""));
    }

    boolean is(String kind) {
      return head.size() == 2 && head.get(0).equals(kind);
    }
  }

  private IscLeaseParser() {}

  static Collection<LeaseFileParser.Row> parse(String text) {
    Map<String, LeaseFileParser.Row> rows = new LinkedHashMap<>();
    Deque<Block> open = new ArrayDeque<>();
    List<String> words = new ArrayList<>();
    for (Matcher token = TOKEN.matcher(text); token.find(); ) {
      String word = token.group();
      if (word.equals("{") && open.size() < DEPTH_LIMIT) {
        open.push(new Block(List.copyOf(words), new ArrayList<>()));
      } else if (word.equals(";") && !open.isEmpty()) {
        open.getFirst().statements().add(List.copyOf(words));
      } else if (word.equals("}") && !open.isEmpty()) {
        close(open.pop(), open.peek(), rows);
      }
      if ("{};".contains(word)) {
        words.clear();
      } else if (!word.startsWith("#")) {
        words.add(word);
      }
    }
    return rows.values();
  }

  private static void close(
      Block block, @Nullable Block parent, Map<String, LeaseFileParser.Row> rows) {
    byte[] identifier;
    if (block.is("lease")) {
      identifier = bytes(block.after("uid").get(0));
    } else if (block.is("iaaddr") && parent != null && parent.is("ia-na")) {
      byte[] association = bytes(parent.head().get(1));
      identifier =
          Arrays.copyOfRange(
              association, Math.min(IAID_LENGTH, association.length), association.length);
    } else {
      return;
    }
    String address = block.head().get(1);
    String name =
        Stream.of(block.after("client-hostname"), block.after("set", "ddns-fwd-name", "="))
            .map(value -> Text.decode(bytes(value.get(0))))
            .filter(value -> !value.isEmpty())
            .findFirst()
            .orElse("");
    rows.remove(address);
    if (List.of("active", "").contains(block.after("binding", "state").get(0))) {
      LeaseFileParser.lease(address, block.after("hardware", "ethernet").get(0), name, identifier)
          .ifPresent(
              lease ->
                  rows.put(address, new LeaseFileParser.Row(lease, expiry(block.after("ends")))));
    }
  }

  private static long expiry(List<String> ends) {
    try {
      if (ends.size() == 3) {
        return LocalDateTime.parse(ends.get(1) + " " + ends.get(2), DATE)
            .toEpochSecond(ZoneOffset.UTC);
      }
      return ends.size() == 2 && ends.get(0).equals("epoch")
          ? Long.parseLong(ends.get(1))
          : Long.MAX_VALUE;
    } catch (DateTimeParseException | NumberFormatException e) {
      return 0;
    }
  }

  /** A quoted string with octal escapes, or octets in hex. */
  private static byte[] bytes(String value) {
    if (!value.startsWith("\"")) {
      return LeaseFileParser.octets(value);
    }
    String raw = new String(value.substring(1, value.length() - 1).getBytes(UTF_8), ISO_8859_1);
    return ESCAPE
        .matcher(raw)
        .replaceAll(
            found ->
                Matcher.quoteReplacement(
                    found.group(1) == null
                        ? found.group(2)
                        : Character.toString(Integer.parseInt(found.group(1), 8))))
        .getBytes(ISO_8859_1);
  }
}
