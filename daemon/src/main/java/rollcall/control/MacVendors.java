package rollcall.control;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.base.Text;
import rollcall.net.Mac;

/** The makers of cards, from the IEEE's lists as Debian's ieee-data package installs them. */
final class MacVendors {
  static final Path FOLDER = Path.of("/usr/share/ieee-data");

  private static final Pattern ROW =
      Pattern.compile("[^,]*,(\\p{XDigit}{6,9}),(?:\"((?:[^\"]|\"\"){0,300})\"|([^,]*))");

  private final Map<String, String> byPrefix = new HashMap<>();

  /** Reads what the lists say of these cards, and keeps nothing else. */
  MacVendors(Path folder, Stream<Mac> cards) {
    Set<String> blocks =
        cards
            .filter(mac -> !mac.isLocal())
            .map(mac -> digits(mac).substring(0, 6))
            .collect(Collectors.toSet());
    for (String list :
        blocks.isEmpty() ? List.<String>of() : List.of("oui.csv", "mam.csv", "oui36.csv")) {
      try (BufferedReader in = Files.newBufferedReader(folder.resolve(list), ISO_8859_1)) {
        for (String line = in.readLine(); line != null; line = in.readLine()) {
          if (line.length() > 11 && blocks.contains(line.substring(5, 11))) {
            add(ROW.matcher(Text.decode(line.getBytes(ISO_8859_1))));
          }
        }
      } catch (IOException e) {
        // The package is optional.
      }
    }
  }

  private void add(Matcher row) {
    if (row.lookingAt()) {
      byPrefix.put(
          row.group(1),
          Objects.requireNonNullElse(row.group(2), row.group(3)).replace("\"\"", "\"").strip());
    }
  }

  /** The holder of the smallest block that has the MAC. */
  @Nullable String of(Mac mac) {
    return byPrefix.isEmpty()
        ? null
        : Stream.of(9, 7, 6)
            .map(length -> byPrefix.get(digits(mac).substring(0, length)))
            .filter(Objects::nonNull)
            .findFirst()
            .orElse(null);
  }

  private static String digits(Mac mac) {
    return HexFormat.of().withUpperCase().formatHex(mac.toBytes());
  }
}
