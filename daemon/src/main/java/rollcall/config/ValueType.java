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
import rollcall.base.Text;
import rollcall.net.DomainNames;
import rollcall.net.Endpoint;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.net.ReverseName;

/**
 * A kind of value in the settings.
 *
 * @param allowed completes "must be …"
 */
public record ValueType<T>(String allowed, Function<Object, Optional<T>> parser) {
  /** What must fit before a zone in a name of 255 octets: a label and {@code _rollcall}. */
  private static final int MARKER_ROOM = 64 + 10;

  /** What must fit before a public name, which may be a zone's own: {@code _apex._rollcall}. */
  private static final int APEX_MARKER_ROOM = 6 + 10;

  private static final Pattern DURATION_PART = Pattern.compile("(\\d{1,9})(ms|s|m|h|d|w)");
  private static final Pattern DOMAIN =
      Pattern.compile("[a-z0-9_]([a-z0-9_-]*[a-z0-9])?(\\.[a-z0-9_]([a-z0-9_-]*[a-z0-9])?)*+\\.?");
  private static final Map<String, Long> UNITS =
      Map.of(
          "ms", 1L, "s", 1000L, "m", 60_000L, "h", 3_600_000L, "d", 86_400_000L, "w", 604_800_000L);
  private static final long LONGEST = Duration.ofDays(36_500).toMillis();

  public static final ValueType<Boolean> BOOLEAN =
      new ValueType<>(
          "true or false, without quotes",
          value -> value instanceof Boolean flag ? Optional.of(flag) : Optional.empty());
  public static final ValueType<Integer> PORT = number(1, 0xffff);
  static final ValueType<Mac> MAC =
      text("a MAC such as \"02:00:5e:10:00:01\"", text -> Mac.parse(text).filter(Mac::isUnicast));
  static final ValueType<IpAddress> ADDRESS =
      text(
          "a host's address such as \"2001:db8::5\" or \"192.0.2.5\"",
          text -> IpAddress.parse(text).filter(IpAddress::isHostAddress));
  static final ValueType<IpPrefix> PREFIX =
      text("a prefix such as \"2001:db8:1::/64\" or \"192.0.2.0/24\"", IpPrefix::parse);
  public static final ValueType<HostLabel> LABEL =
      text(
          "one label of letters, digits and hyphens, such as \"nas\"",
          text -> HostLabel.typed(text, List.of()));

  /** A classless reverse zone may have a slash in its first label (RFC 2317, section 4). */
  static final ValueType<Name> DOMAIN_NAME =
      text(
          "a domain name such as \"home.arpa\"",
          text ->
              domain(text)
                  .or(
                      () ->
                          domain(text.replaceFirst("^(\\d+)/(\\d+\\.)", "$1-$2"))
                              .flatMap(plain -> DomainNames.parse(text))));

  public static final ValueType<Name> ZONE =
      text(
          "a domain name of at most 179 characters, such as \"home.arpa\"",
          text ->
              domain(text)
                  .filter(
                      name ->
                          name.length() + MARKER_ROOM <= 255
                              && !name.subdomain(ReverseName.IP6_ARPA)));
  static final ValueType<Name> PUBLIC_NAME =
      text(
          "a full host name of at most 237 characters, such as \"nas.example.com\"",
          text ->
              domain(text)
                  .filter(ValueType::isFullHostName)
                  .filter(name -> name.length() + APEX_MARKER_ROOM <= 255));

  public static final ValueType<String> INTERFACE =
      text(
          "an interface's name, such as \"br0\"",
          text -> Optional.of(text).filter(name -> name.matches("[!-~&&[^/:]]{1,15}")));

  public static <T> ValueType<T> text(String allowed, Function<String, Optional<T>> parser) {
    return new ValueType<>(
        allowed,
        value -> value instanceof String text ? parser.apply(text.strip()) : Optional.empty());
  }

  /** A path, which if relative starts from the settings' own folder. */
  static ValueType<Path> path(Path file) {
    return text(
        "a path in quotes",
        text ->
            text.isEmpty() || text.contains("\0")
                ? Optional.empty()
                : Optional.of(TopLevelPaths.resolve(file, text)));
  }

  public static ValueType<Endpoint> endpoint(int defaultPort) {
    return text(
        "an address such as \"[::1]:%d\", \"192.0.2.1:%d\" or \"name:%d\""
            .formatted(defaultPort, defaultPort, defaultPort),
        text -> Endpoint.parse(text, defaultPort));
  }

  public static ValueType<Integer> number(int least, int most) {
    return new ValueType<>(
        "a whole number from " + least + " to " + most + ", without quotes",
        value ->
            value instanceof Long number && number >= least && number <= most
                ? Optional.of(number.intValue())
                : Optional.empty());
  }

  static ValueType<Duration> duration(String least, String most) {
    long shortest = millis(least).orElseThrow();
    long longest = millis(most).orElseThrow();
    return text(
        "a duration from \"" + least + "\" to \"" + most + "\", in ms, s, m, h or d",
        text ->
            millis(text)
                .filter(millis -> millis >= shortest && millis <= longest)
                .map(Duration::ofMillis));
  }

  public static <E extends Enum<E>> ValueType<E> choice(List<E> choices) {
    return text("one of " + quoted(choices), text -> spelt(choices, text));
  }

  /** One of the choices, or nothing for "auto". */
  static <E extends Enum<E>> ValueType<Optional<E>> choiceOrAuto(List<E> choices) {
    return text(
        "one of \"auto\", " + quoted(choices),
        text -> {
          Optional<E> choice = spelt(choices, text);
          return choice.isPresent() || text.equalsIgnoreCase("auto")
              ? Optional.of(choice)
              : Optional.empty();
        });
  }

  private static String quoted(List<? extends Enum<?>> choices) {
    return choices.stream()
        .map(choice -> "\"" + Text.spelling(choice) + "\"")
        .collect(Collectors.joining(", "));
  }

  private static <E extends Enum<E>> Optional<E> spelt(List<E> choices, String text) {
    return choices.stream()
        .filter(choice -> Text.spelling(choice).equalsIgnoreCase(text))
        .findFirst();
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

  /** RFC 1123, section 2.1: the last label is never a number. */
  private static boolean isFullHostName(Name name) {
    return name.toString(true).matches("[^_]+\\.[^_.]*[a-z][^_.]*") && !ReverseName.isReverse(name);
  }

  public static Optional<Name> domain(String text) {
    return ascii(text)
        .filter(name -> name.length() <= 254 && DOMAIN.matcher(name).matches())
        .flatMap(DomainNames::parse);
  }
}
