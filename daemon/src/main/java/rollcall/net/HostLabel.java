package rollcall.net;

import java.net.IDN;
import java.text.Normalizer;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.TextParseException;
import rollcall.base.CompactMap;
import rollcall.base.Text;

/** A host name fit for DNS: one lower-case label of letters, digits and inner hyphens. */
public record HostLabel(String text) implements CompactMap.Key {

  private static final int MAX_LENGTH = 63;
  private static final String IDNA_PREFIX = "xn--";

  private static final Pattern APOSTROPHES = Pattern.compile("['‘’ʼ`´]");
  private static final Pattern LATIN_ACCENTS = Pattern.compile("(\\p{IsLatin})\\p{M}+");
  private static final Pattern SEPARATORS =
      Pattern.compile("(?:[^\\p{L}\\p{Nd}\\p{M}]\\p{M}*+|^\\p{M}++)++");
  private static final Pattern DOTTED_QUAD = Pattern.compile("(\\d{1,3}\\.){3}\\d{1,3}(\\.|$)");
  private static final Pattern NOT_ASCII = Pattern.compile("[^a-z0-9]+");
  private static final Pattern OUTER_HYPHENS = Pattern.compile("^-+|-+$");

  /** Latin letters that Unicode does not split into a base and an accent. */
  private static final Map<String, String> UNDECOMPOSED =
      Map.of(
          "ø", "o", "đ", "d", "ł", "l", "ħ", "h", "ı", "i", "ð", "d", "ß", "ss", "æ", "ae", "œ",
          "oe", "þ", "th");

  public HostLabel {
    if (!isValid(text)) {
      throw new IllegalArgumentException("not a host label: " + Text.printable(text));
    }
  }

  private static boolean isValid(String text) {
    for (int i = 0; i < text.length(); i++) {
      char next = text.charAt(i);
      boolean inner = i > 0 && i < text.length() - 1;
      if (!((next >= 'a' && next <= 'z')
          || (next >= '0' && next <= '9')
          || (next == '-' && inner))) {
        return false;
      }
    }
    return !text.isEmpty() && text.length() <= MAX_LENGTH;
  }

  /** The label that the text is, but for letter case. */
  public static Optional<HostLabel> parse(String text) {
    String lower = text.toLowerCase(Locale.ROOT);
    return isValid(lower) ? Optional.of(new HostLabel(lower)) : Optional.empty();
  }

  /** The label that an admin means, in any script or letter case, alone or in one of the zones. */
  public static Optional<HostLabel> typed(String text, List<Name> zones) {
    try {
      String ascii = IDN.toASCII(text, IDN.ALLOW_UNASSIGNED).replaceFirst("\\.$", "");
      return parse(firstLabel(ascii))
          .filter(
              label ->
                  !ascii.contains(".")
                      || zones.stream()
                          .anyMatch(zone -> label.in(zone).toString(true).equalsIgnoreCase(ascii)));
    } catch (IllegalArgumentException e) {
      return Optional.empty();
    }
  }

  /** The first label of a name, if it is a host label. */
  public static Optional<HostLabel> firstOf(Name name) {
    return parse(name.getLabelString(0));
  }

  /** The name of a host that gives none. */
  public static HostLabel generated(Mac mac) {
    return new HostLabel("host-" + HexFormat.of().formatHex(mac.toBytes(), 3, 6));
  }

  /** The text before a claimed name's first dot, in lower case. */
  public static String firstLabel(String claimed) {
    int dot = claimed.indexOf('.');
    return (dot < 0 ? claimed : claimed.substring(0, dot)).toLowerCase(Locale.ROOT);
  }

  /** The nearest label to whatever a host calls itself, if anything is left of it. */
  public static Optional<HostLabel> clean(String claimed) {
    // The first label of an IPv4 address would be a mere number.
    String text =
        firstLabel(
            DOTTED_QUAD.matcher(claimed).lookingAt()
                ? claimed.replaceFirst("\\.(\\d+)\\.(\\d+)\\.", "-$1-$2-")
                : claimed);
    if (text.length() <= MAX_LENGTH && !text.contains("--") && isValid(text)) {
      return Optional.of(new HostLabel(text));
    }
    text = APOSTROPHES.matcher(decoded(text)).replaceAll("");
    text = LATIN_ACCENTS.matcher(Normalizer.normalize(text, Normalizer.Form.NFD)).replaceAll("$1");
    for (Map.Entry<String, String> letter : UNDECOMPOSED.entrySet()) {
      text = text.replace(letter.getKey(), letter.getValue());
    }
    String words =
        SEPARATORS.matcher(Normalizer.normalize(text, Normalizer.Form.NFC)).replaceAll("-");
    // IDNA forbids some mixtures of scripts; the ASCII part of such a name is better than none.
    return encode(words, "").or(() -> fit(NOT_ASCII.matcher(words).replaceAll("-"), ""));
  }

  /** This label as {@code label-2} and so on, cut so that the number fits. */
  public HostLabel numbered(int number) {
    String suffix = "-" + number;
    return encode(decoded(text), suffix)
        .or(() -> fit(text.replace(IDNA_PREFIX, "xn-"), suffix))
        .orElseThrow();
  }

  /** This label's full name in a zone, which must leave room for it. */
  public Name in(Name zone) {
    try {
      return Name.fromString(text, zone);
    } catch (TextParseException e) {
      throw new IllegalArgumentException("no room for a label in " + zone, e);
    }
  }

  private static String decoded(String text) {
    return text.startsWith(IDNA_PREFIX) ? IDN.toUnicode(text, IDN.ALLOW_UNASSIGNED) : text;
  }

  private static Optional<HostLabel> encode(String words, String suffix) {
    return isEncodable(trim(words), suffix) ? fit(words, suffix) : Optional.empty();
  }

  /** Tells IDNA's refusal of the characters, which no cut should hide, from a name too long. */
  private static boolean isEncodable(String words, String suffix) {
    boolean rightToLeft = words.codePoints().anyMatch(HostLabel::isRightToLeft);
    return !rightToLeft
        || (suffix.isEmpty() && words.codePoints().noneMatch(HostLabel::isLeftToRight));
  }

  private static boolean isRightToLeft(int codePoint) {
    byte direction = Character.getDirectionality(codePoint);
    return direction == Character.DIRECTIONALITY_RIGHT_TO_LEFT
        || direction == Character.DIRECTIONALITY_RIGHT_TO_LEFT_ARABIC;
  }

  private static boolean isLeftToRight(int codePoint) {
    return Character.getDirectionality(codePoint) == Character.DIRECTIONALITY_LEFT_TO_RIGHT;
  }

  /** Drops characters from the end of the words until they and the suffix make a label. */
  private static Optional<HostLabel> fit(String words, String suffix) {
    int[] points = trim(words).codePoints().limit(MAX_LENGTH).toArray();
    for (int length = points.length; length > 0; length--) {
      try {
        return parse(
            IDN.toASCII(trim(new String(points, 0, length)) + suffix, IDN.ALLOW_UNASSIGNED));
      } catch (IllegalArgumentException e) {
        // Too long once encoded.
      }
    }
    return Optional.empty();
  }

  private static String trim(String words) {
    return OUTER_HYPHENS.matcher(words).replaceAll("");
  }

  @Override
  public long seededHash(long seed) {
    long hash = seed;
    for (int i = 0; i < text.length(); i++) {
      hash = CompactMap.mix(hash ^ text.charAt(i));
    }
    return hash;
  }

  // Written out, as a record's own are slow without the optimising compiler.
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof HostLabel that && text.equals(that.text);
  }

  @Override
  public int hashCode() {
    return text.hashCode();
  }

  @Override
  public String toString() {
    return text;
  }
}
