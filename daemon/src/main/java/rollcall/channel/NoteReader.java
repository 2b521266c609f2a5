package rollcall.channel;

import java.net.ProtocolException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import rollcall.net.DhcpClient;
import rollcall.net.DhcpIdentity;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.net.Text;
import rollcall.report.Evidence;
import rollcall.report.Order;
import rollcall.report.Report;
import rollcall.report.Sighting;
import rollcall.report.Voice;

/** Reads a message from its line. */
final class NoteReader {
  /** Twice an Agent's own limit, as a recall may add those of a marker. */
  private static final int ADDRESS_LIMIT = 32;

  private static final int PREFIX_LIMIT = 256;
  private static final long YEAR = 366L * 86_400_000;
  private static final Pattern LINK = Pattern.compile("[!-~]{1,32}");

  private NoteReader() {}

  static Note read(String line) throws ProtocolException {
    Fields in = Fields.parse(line);
    String type = in.text("type");
    return switch (type) {
      case "hello" ->
          new Note.Hello((int) in.number("protocol", Integer.MAX_VALUE), in.text("name"));
      case "refused" -> new Note.Refused(in.text("reason"));
      case "link" -> new Note.News(new Report.LinkState(link(in), prefixes(in)));
      case "host" ->
          new Note.News(
              new Report.HostState(
                  link(in), mac(in), addresses(in), claims(in), dhcp(in), in.flag("asked")));
      case "found" -> new Note.News(new Report.Found(link(in), mac(in), in.number("millis", YEAR)));
      case "alive" -> new Note.News(new Report.Alive(link(in), mac(in)));
      case "silent" ->
          new Note.News(new Report.Silent(link(in), mac(in), in.number("millis", YEAR)));
      case "resume" -> new Note.Command(new Order.Resume(link(in), prefixes(in)));
      case "recall" ->
          new Note.Command(
              new Order.Recall(link(in), mac(in), addresses(in), claims(in), dhcp(in)));
      case "recheck" -> new Note.Command(new Order.Recheck(link(in), mac(in)));
      case "call" -> new Note.Command(new Order.Call(link(in), mac(in)));
      case "drop" -> new Note.Command(new Order.Drop(link(in), mac(in)));
      case "page" ->
          new Note.Page((int) in.number("index", Pages.COUNT - 1), in.value("data", Optional::of));
      default -> Text.constant(Note.Signal.class, type).orElse(Note.Signal.PING);
    };
  }

  private static String link(Fields in) throws ProtocolException {
    return in.value("link", name -> Optional.of(name).filter(LINK.asMatchPredicate())).intern();
  }

  private static Mac mac(Fields in) throws ProtocolException {
    return in.value("mac", text -> Mac.parse(text).filter(Mac::isUnicast));
  }

  private static List<IpPrefix> prefixes(Fields in) throws ProtocolException {
    return in.list(
        "prefixes", PREFIX_LIMIT, item -> Fields.value(item, "prefixes", IpPrefix::parseV6));
  }

  private static List<Sighting> addresses(Fields in) throws ProtocolException {
    return in.list(
        "addresses",
        ADDRESS_LIMIT,
        item -> {
          Fields sighting = new Fields(item);
          return new Sighting(
              sighting.value(
                  "address", text -> IpAddress.parseV6(text).filter(IpAddress::isAssignable)),
              sighting.constant("evidence", Evidence.class));
        });
  }

  private static Map<Voice, String> claims(Fields in) throws ProtocolException {
    Fields given = in.object("claims");
    Map<Voice, String> claims = Map.of();
    for (Voice voice : Voice.values()) {
      claims =
          given.has(Text.spelling(voice))
              ? voice.add(claims, given.text(Text.spelling(voice)))
              : claims;
    }
    return claims;
  }

  private static DhcpClient dhcp(Fields in) throws ProtocolException {
    return DhcpClient.UNKNOWN.with(
        new DhcpClient(
            in.has("dhcp4") ? in.value("dhcp4", DhcpIdentity::parse) : null,
            in.has("dhcp6") ? in.value("dhcp6", DhcpIdentity::parse) : null));
  }
}
