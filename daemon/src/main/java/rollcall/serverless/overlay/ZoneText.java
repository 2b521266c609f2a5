package rollcall.serverless.overlay;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.xbill.DNS.Name;
import org.xbill.DNS.TextParseException;
import rollcall.base.Text;

/** Rewrites what dnsjava would read otherwise than BIND does, and keeps each line's number. */
final class ZoneText {
  private static final Pattern ORIGIN =
      Pattern.compile("(?imd)^\\$ORIGIN[ \\t]+((?:[^\\s;()\"\\\\]|\\\\.)++)");

  private ZoneText() {}

  /** The text of a file in ASCII, with absolute origins. */
  static String normalize(byte[] file, Name origin) {
    return withAbsoluteOrigins(escaped(octets(file)), origin) + "\n";
  }

  /**
   * BIND serves a file's octets as they are. One in UTF-16, which it refuses, is served as UTF-8.
   */
  private static byte[] octets(byte[] file) {
    String decoded = Text.decodeFile(file);
    byte[] asLatin1 =
        new String(file, ISO_8859_1).replace("\r\n", "\n").replace('\r', '\n').getBytes(ISO_8859_1);
    return Arrays.equals(asLatin1, decoded.getBytes(ISO_8859_1))
        ? asLatin1
        : decoded.getBytes(UTF_8);
  }

  /** dnsjava takes each octet past ASCII for a character, and encodes that again. */
  private static String escaped(byte[] octets) {
    StringBuilder text = new StringBuilder(octets.length);
    boolean afterBackslash = false;
    for (byte octet : octets) {
      if (octet >= 0) {
        text.append((char) octet);
      } else {
        text.append(afterBackslash ? "" : "\\").append(Byte.toUnsignedInt(octet));
      }
      afterBackslash = octet == '\\' && !afterBackslash;
    }
    return text.toString();
  }

  /** dnsjava takes a relative origin from the root, and RFC 1035 from the origin before. */
  private static String withAbsoluteOrigins(String text, Name first) {
    StringBuilder rewritten = new StringBuilder(text.length());
    Matcher directive = ORIGIN.matcher(text);
    Name origin = first;
    while (directive.find()) {
      String name = directive.group(1);
      try {
        origin = Name.fromString(name, origin);
        name = origin.toString();
      } catch (TextParseException e) {
        // The reader then refuses the name, or the records under it, and says where.
      }
      directive.appendReplacement(rewritten, Matcher.quoteReplacement("$ORIGIN " + name));
    }
    return directive.appendTail(rewritten).toString();
  }
}
