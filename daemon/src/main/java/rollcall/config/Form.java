package rollcall.config;

import java.net.IDN;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.xbill.DNS.Name;
import rollcall.net.Endpoint;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Label;
import rollcall.net.Mac;
import rollcall.net.ReverseName;
import rollcall.net.Text;

/**
 * A kind of value in the settings.
 *
 * @param allowed completes "must be …"
 */
record Form<T>(String allowed, Function<Object, Optional<T>> parser) {
  /** What must fit before a zone in a name of 255 octets: a label and {@code _rollcall}. */
  private static final int MARKER_ROOM = 64 + 10;

  private static final Pattern DURATION_PART = Pattern.compile("(\\d{1,9})(ms|s|m|h|d|w)");
  private static final Pattern DOMAIN =
      Pattern.compile("[a-z0-9_]([a-z0-9_-]*[a-z0-9])?(\\.[a-z0-9_]([a-z0-9_-]*[a-z0-9])?)*+\\.?");
  private static final Map<String, Long> UNITS =
      Map.of(
          "ms", 1L, "s", 1000L, "m", 60_000L, "h", 3_600_000L, "d", 86_400_000L, "w", 604_800_000L);
  private static final long LONGEST = Duration.ofDays(36_500).toMillis();

  static final Form<Boolean> BOOLEAN =
      new Form<>(
          "true or false, without quotes",
          value -> value instanceof Boolean flag ? Optional.of(flag) : Optional.empty());
  static final Form<Mac> MAC =
      text("a MAC such as \"02:00:5e:10:00:01\"", text -> Mac.parse(text).filter(Mac::isUnicast));
  static final Form<IpAddress> ADDRESS =
      text(
          "an IPv6 address such as \"2001:db8::5\"",
          text -> IpAddress.parseV6(text).filter(IpAddress::isAssignable));
  static final Form<IpPrefix> PREFIX =
      text("an IPv6 prefix such as \"2001:db8:1::/64\"", IpPrefix::parseV6);
  static final Form<Label> LABEL =
      text(
          "one label of letters, digits and hyphens, such as \"nas\"",
          text -> Label.typed(text, List.of()));
  static final Form<Name> DOMAIN_NAME = text("a domain name such as \"home.arpa\"", Form::domain);
  static final Form<Name> ZONE =
      text(
          "a domain name of at most 179 characters, such as \"home.arpa\"",
          text ->
              domain(text)
                  .filter(
                      name ->
                          name.length() + MARKER_ROOM <= 255
                              && !name.subdomain(ReverseName.IP6_ARPA)));
  static final Form<String> INTERFACE =
      text(
          "an interface's name, such as \"br0\"",
          text -> Optional.of(text).filter(name -> name.matches("[!-~&&[^/:]]{1,15}")));

  static <T> Form<T> text(String allowed, Function<String, Optional<T>> parser) {
    return new Form<>(
        allowed,
        value -> value instanceof String text ? parser.apply(text.strip()) : Optional.empty());
  }

  /** A path, which if relative starts from the settings' own folder. */
  static Form<Path> path(Path file) {
    return text(
        "a path in quotes",
        text ->
            text.isEmpty() || text.contains("\0")
                ? Optional.empty()
                : Optional.of(file.toAbsolutePath().resolveSibling(text)));
  }

  static Form<Endpoint> endpoint(int defaultPort) {
    return text(
        "an address such as \"[::1]:%d\", \"192.0.2.1:%d\" or \"name:%d\""
            .formatted(defaultPort, defaultPort, defaultPort),
        text -> Endpoint.parse(text, defaultPort));
  }

  static Form<Integer> number(int least, int most) {
    return new Form<>(
        "a whole number from " + least + " to " + most + ", without quotes",
        value ->
            value instanceof Long number && number >= least && number <= most
                ? Optional.of(number.intValue())
                : Optional.empty());
  }

  static Form<Duration> duration(String least, String most) {
    long shortest = millis(least).orElseThrow();
    long longest = millis(most).orElseThrow();
    return text(
        "a duration from \"" + least + "\" to \"" + most + "\", in ms, s, m, h or d",
        text ->
            millis(text)
                .filter(millis -> millis >= shortest && millis <= longest)
                .map(Duration::ofMillis));
  }

  static <E extends Enum<E>> Form<E> choice(List<E> choices) {
    return text(
        "one of "
            + choices.stream()
                .map(choice -> "\"" + Text.spelling(choice) + "\"")
                .collect(Collectors.joining(", ")),
        text ->
            choices.stream()
                .filter(choice -> Text.spelling(choice).equalsIgnoreCase(text))
                .findFirst());
  }

  private static Optional<Long> millis(String text) {
    Matcher part = DURATION_PART.matcher(text.toLowerCase(Locale.ROOT));
    long total = 0;
    int end = 0;
    while (total <= LONGEST && part.find() && part.start() == end) {
      total += Long.parseLong(part.group(1)) * UNITS.getOrDefault(part.group(2), 0L);
      end = part.end();
    }
    return end > 0 && end == text.length() ? Optional.of(total) : Optional.empty();
  }

  private static Optional<String> ascii(String text) {
    try {
      return Optional.of(IDN.toASCII(text, IDN.ALLOW_UNASSIGNED).toLowerCase(Locale.ROOT));
    } catch (IllegalArgumentException e) {
      return Optional.empty();
    }
  }

  static Optional<Name> domain(String text) {
    return ascii(text)
        .filter(name -> name.length() <= 254 && DOMAIN.matcher(name).matches())
        .flatMap(Text::domainName);
  }
}
