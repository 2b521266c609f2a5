package rollcall.leases;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import rollcall.base.Text;

/**
 * What a lease file held when it was read.
 *
 * @param format nothing if the file was blank
 * @param rows oldest first
 */
record LeaseFile(Optional<LeaseFormat> format, List<LeaseRow> rows) {
  static final LeaseFile BLANK = new LeaseFile(Optional.empty(), List.of());
  private static final int SIZE_LIMIT = 64 << 20;
  private static final Pattern UTF_16_START =
      Pattern.compile("\\xfe\\xff|\\xff\\xfe|\\x00[^\\x00]|[^\\x00]\\x00");
  private static final String UTF_8_MARK = new String("\ufeff".getBytes(UTF_8), ISO_8859_1);

  /** While Kea compacts its file, and after, older rows are in these, the oldest first. */
  private static final List<String> KEA_SUFFIXES = List.of(".2", ".1", ".completed");

  /**
   * Reads a file, and with Kea's the older ones beside it.
   *
   * @param beingWritten whether to leave out a last line that has no end yet
   */
  static LeaseFile read(Path file, boolean beingWritten) throws IOException {
    String text = text(bytes(file));
    Optional<LeaseFormat> format = LeaseFormat.of(text);
    if (format.isEmpty()) {
      return BLANK;
    }
    StringJoiner whole = new StringJoiner("\n");
    if (format.get() == LeaseFormat.KEA) {
      for (Path older : olderKeaFiles(file)) {
        whole.add(olderKeaText(older));
      }
    }
    whole.add(
        beingWritten && format.get().hasOneRowALine()
            ? text.substring(0, text.lastIndexOf('\n') + 1)
            : text);
    return new LeaseFile(format, format.get().parse(whole.toString()));
  }

  static List<Path> olderKeaFiles(Path file) {
    return KEA_SUFFIXES.stream().map(suffix -> Path.of(file + suffix)).toList();
  }

  /** One character for each octet, as {@link LeaseFields} expects, however an editor saved it. */
  static String text(byte[] bytes) {
    String octets = new String(bytes, ISO_8859_1);
    if (UdhcpdLeaseParser.recognises(octets)) {
      return octets;
    }
    return UTF_16_START.matcher(octets).lookingAt()
        ? new String(Text.decodeFile(bytes).getBytes(UTF_8), ISO_8859_1)
        : octets.replace(UTF_8_MARK, "").replace("\r\n", "\n").replace('\r', '\n');
  }

  private static String olderKeaText(Path older) throws IOException {
    try {
      String text = text(bytes(older));
      if (!text.isBlank() && !KeaLeaseParser.recognises(text)) {
        throw new IOException("it is not in Kea's format");
      }
      return text;
    } catch (NoSuchFileException e) {
      return "";
    } catch (IOException e) {
      throw new IOException("Kea keeps older leases in " + older + ": " + Text.cause(e), e);
    }
  }

  private static byte[] bytes(Path file) throws IOException {
    // Opening a pipe would wait for a writer.
    if (Files.readAttributes(file, BasicFileAttributes.class).isOther()) {
      throw new IOException("it is not a regular file");
    }
    return Text.readBytes(file, SIZE_LIMIT);
  }
}
