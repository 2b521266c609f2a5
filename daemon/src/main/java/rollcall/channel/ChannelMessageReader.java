package rollcall.channel;

import java.net.ProtocolException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import rollcall.base.Text;
import rollcall.net.DhcpIdentities;
import rollcall.net.DhcpIdentity;
import rollcall.net.HostId;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.report.AddressEvidence;
import rollcall.report.AgentCommand;
import rollcall.report.AgentReport;
import rollcall.report.ClaimSource;
import rollcall.report.ConfirmedAddress;

/** Reads a message from its line. */
final class ChannelMessageReader {
  /** Twice an Agent's own limit, as a restored host may add those of a marker. */
  private static final int ADDRESS_LIMIT = 32;

  private static final int PREFIX_LIMIT = 256;
  private static final int SOURCE_LIMIT = 32;
  private static final long YEAR = 366L * 86_400_000;
  private static final Pattern LINK = Pattern.compile("[!-~]{1,32}");

  private ChannelMessageReader() {}

  static ChannelMessage read(String line) throws ProtocolException {
    JsonFields in = JsonFields.parse(line);
    String type = in.text("type");
    return switch (type) {
      case "hello" ->
          new ChannelMessage.Hello((int) in.number("protocol", Integer.MAX_VALUE), in.text("name"));
      case "refused" -> new ChannelMessage.Refused(in.text("reason"));
      case "link" ->
          new ChannelMessage.Report(
              new AgentReport.LinkState(
                  link(in),
                  prefixes(in, "prefixes"),
                  in.has("probing")
                      ? AgentReport.Probing.of(in.flag("probing"))
                      : AgentReport.Probing.UNKNOWN,
                  in.has("deprecated") ? prefixes(in, "deprecated") : List.of()));
      case "host" ->
          new ChannelMessage.Report(
              new AgentReport.HostState(
                  link(in), host(in), addresses(in), claims(in), dhcp(in), in.flag("asked")));
      case "found" ->
          new ChannelMessage.Report(
              new AgentReport.AddressFirstSeen(link(in), host(in), in.number("millis", YEAR)));
      case "alive" -> new ChannelMessage.Report(new AgentReport.Alive(link(in), host(in)));
      case "absent" -> new ChannelMessage.Report(new AgentReport.Absent(link(in), host(in)));
      case "silent" ->
          new ChannelMessage.Report(
              new AgentReport.Silent(link(in), host(in), in.number("millis", YEAR)));
      case "resume" ->
          new ChannelMessage.Command(
              new AgentCommand.RestorePrefixes(link(in), prefixes(in, "prefixes")));
      case "recall" ->
          new ChannelMessage.Command(
              new AgentCommand.RestoreHost(
                  link(in), host(in), addresses(in), claims(in), dhcp(in)));
      case "interests" ->
          new ChannelMessage.Command(
              new AgentCommand.SetInterests(
                  link(in),
                  in
                      .list(
                          "name_sources",
                          SOURCE_LIMIT,
                          item -> JsonFields.value(item, "name_sources", Optional::of))
                      .stream()
                      .flatMap(word -> Text.constant(NameSource.class, word).stream())
                      .toList(),
                  in.flag("temporary"),
                  in.flag("link_local")));
      case "recheck" ->
          new ChannelMessage.Command(new AgentCommand.RecheckHost(link(in), host(in)));
      case "call" -> new ChannelMessage.Command(new AgentCommand.ProbeHost(link(in), host(in)));
      case "drop" -> new ChannelMessage.Command(new AgentCommand.ForgetHost(link(in), host(in)));
      case "page" ->
          new ChannelMessage.Page(
              (int) in.number("index", ResolverTablePages.COUNT - 1),
              in.value("data", Optional::of));
      default ->
          Text.constant(ChannelMessage.Signal.class, type).orElse(ChannelMessage.Signal.PING);
    };
  }

  private static String link(JsonFields in) throws ProtocolException {
    return in.value("link", name -> Optional.of(name).filter(LINK.asMatchPredicate())).intern();
  }

  private static HostId host(JsonFields in) throws ProtocolException {
    return HostId.of(
        in.value("mac", text -> Mac.parse(text).filter(Mac::isUnicast)),
        in.has("machine") ? (int) in.number("machine", HostId.LAST_MACHINE) : 0);
  }

  private static List<IpPrefix> prefixes(JsonFields in, String key) throws ProtocolException {
    return in.list(key, PREFIX_LIMIT, item -> JsonFields.value(item, key, IpPrefix::parse));
  }

  private static List<ConfirmedAddress> addresses(JsonFields in) throws ProtocolException {
    return in.list(
        "addresses",
        ADDRESS_LIMIT,
        item -> {
          JsonFields address = new JsonFields(item);
          return new ConfirmedAddress(
              address.value(
                  "address", text -> IpAddress.parse(text).filter(IpAddress::isHostAddress)),
              address.constant("evidence", AddressEvidence.class));
        });
  }

  private static Map<ClaimSource, String> claims(JsonFields in) throws ProtocolException {
    JsonFields given = in.object("claims");
    Map<ClaimSource, String> claims = Map.of();
    for (ClaimSource claimSource : ClaimSource.values()) {
      String key = Text.spelling(claimSource);
      claims = given.has(key) ? claimSource.add(claims, given.text(key)) : claims;
    }
    return claims;
  }

  private static DhcpIdentities dhcp(JsonFields in) throws ProtocolException {
    return DhcpIdentities.UNKNOWN.with(
        new DhcpIdentities(
            in.has("dhcp4") ? in.value("dhcp4", DhcpIdentity::parse) : null,
            in.has("dhcp6") ? in.value("dhcp6", DhcpIdentity::parse) : null));
  }
}
