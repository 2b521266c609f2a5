package rollcall.channel;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.ProtocolException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import rollcall.net.DhcpIdentities;
import rollcall.net.HostId;
import rollcall.net.Mac;
import rollcall.report.AgentReport;
import rollcall.report.ClaimSource;
import rollcall.resolver.HostView;

/** Released Agents and Resolvers speak these lines, so they stay as they are. */
public class ChannelMessageTest {
  public static final String LINES =
      """
      {"type":"hello","protocol":1,"name":"branch"}
      {"type":"refused","reason":"no"}
      {"type":"link","link":"br0","prefixes":["fe80::/10","2001:db8:2::/64"]}
      {"type":"host","link":"br0","mac":"00:00:5e:00:53:01","addresses":[{"address":"2001:db8:2::5","evidence":"hand-set"}],"claims":{"dhcp4":"Büro\\n","node-info":"b"},"dhcp4":"1:0100","asked":true}
      {"type":"found","link":"br0","mac":"00:00:5e:00:53:01","millis":1010}
      {"type":"alive","link":"br0","mac":"00:00:5e:00:53:01"}
      {"type":"silent","link":"br0","mac":"00:00:5e:00:53:01","millis":300000}
      {"type":"resume","link":"br0","prefixes":[]}
      {"type":"recall","link":"br0","mac":"00:00:5e:00:53:01","addresses":[],"claims":{},"dhcp6":"2:0003"}
      {"type":"recheck","link":"br0","mac":"00:00:5e:00:53:01"}
      {"type":"call","link":"br0","mac":"00:00:5e:00:53:01"}
      {"type":"drop","link":"br0","mac":"00:00:5e:00:53:01"}
      {"type":"page","index":4095,"data":""}
      {"type":"ping"}
      {"type":"briefed"}
      {"type":"current"}
      {"type":"follow"}
      {"type":"copied"}
      """;

  public static final String PAGE =
      """
      {"hosts":[{"mac":"00:00:5e:00:53:01","fqdn":"nas.home.arpa.","claimed":null,"source":"pinned","online":true,"reason":"r","first_seen":1,"last_seen":2,
      "addresses":[{"address":"2001:db8::5","kind":"stable","fqdn":null,"agent":"branch","link":"br0","reason":"s"}]}]}\
      """;

  public static Object parse(byte[] line) throws IOException {
    return ChannelMessageReader.read(new String(line, UTF_8));
  }

  public static Object parsePage(byte[] json) throws IOException {
    return ResolverTablePages.read(new String(json, UTF_8));
  }

  @Test
  void everyMessageReadsAndWritesTheSame() throws IOException {
    for (String line : LINES.lines().toList()) {
      assertThat(ChannelMessageWriter.write(ChannelMessageReader.read(line))).isEqualTo(line);
    }
    List<HostView> hosts = ResolverTablePages.read(PAGE);
    assertThat(ResolverTablePages.unpack(ResolverTablePages.pack(hosts)))
        .hasSize(1)
        .isEqualTo(hosts);
  }

  @Test
  void whatALaterVersionAddsIsIgnored() throws IOException {
    assertThat(ChannelMessageReader.read("{\"type\":\"later\",\"x\":[1]}"))
        .isEqualTo(ChannelMessage.Signal.PING);
    assertThat(
            ChannelMessageReader.read("{\"type\":\"hello\",\"protocol\":2,\"name\":\"\",\"x\":{}}"))
        .isEqualTo(new ChannelMessage.Hello(2, ""));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "[]",
        "{type:ping}",
        "{\"type\":\"alive\",\"link\":\"br0\",\"mac\":\"ff:ff:ff:ff:ff:ff\"}",
        "{\"type\":\"link\",\"link\":\"a b\",\"prefixes\":[]}",
        "{\"type\":\"page\",\"index\":4096,\"data\":\"\"}"
      })
  void junkIsRefused(String line) {
    assertThatThrownBy(() -> ChannelMessageReader.read(line)).isInstanceOf(ProtocolException.class);
  }

  @Test
  void aResolverThatLagsIsSentOnlyTheLatestOfEachHost() {
    Mac mac = new Mac(2);
    PendingReports outbox = new PendingReports();
    for (int i = 0; i < 1000; i++) {
      outbox.add(
          new AgentReport.HostState(
              "br0",
              mac,
              List.of(),
              Map.of(ClaimSource.MDNS, "n" + i),
              DhcpIdentities.UNKNOWN,
              true));
      outbox.add(
          i == 997
              ? new AgentReport.Alive("br0", HostId.of(mac))
              : new AgentReport.Silent("br0", HostId.of(mac), 5));
    }
    List<AgentReport> sent = new ArrayList<>();
    outbox.take(10, sent::add);
    assertThat(sent)
        .containsExactly(
            new AgentReport.HostState(
                "br0",
                mac,
                List.of(),
                Map.of(ClaimSource.MDNS, "n999"),
                DhcpIdentities.UNKNOWN,
                true),
            new AgentReport.Alive("br0", HostId.of(mac)),
            new AgentReport.Silent("br0", HostId.of(mac), 10));
  }

  @Test
  void aPeerOfVersion1GetsTheNearestOldValueOrNothing() throws IOException {
    String line =
        """
        {"type":"host","link":"br0","mac":"00:00:5e:00:53:01","addresses":[{"address":"192.0.2.7","evidence":"leased"},\
        {"address":"2001:db8::1","evidence":"shared-id"},{"address":"2001:db8::2","evidence":"undecided"},{"address":"2001:db8::3","evidence":"proxied"}],\
        "claims":{"lease4":"a","dhcp4":"b","netbios":"C","friendly-name":"d","model":"e"},"dhcp6":"2:0003/7","asked":true}\
        """;
    ChannelMessage message = ChannelMessageReader.read(line);
    assertThat(ChannelMessageWriter.write(message)).isEqualTo(line);
    assertThat(ChannelMessageWriter.write(ProtocolVersion1.message(message)))
        .isEqualTo(
            """
            {"type":"host","link":"br0","mac":"00:00:5e:00:53:01","addresses":[{"address":"2001:db8::1","evidence":"picked"}],\
            "claims":{"dhcp4":"a","llmnr":"C"},"dhcp6":"2:0003","asked":true}\
            """);
    assertThat(
            ProtocolVersion1.message(
                ChannelMessageReader.read(line.replace("\"asked\"", "\"machine\":5,\"asked\""))))
        .isEqualTo(ChannelMessage.Signal.PING);
  }
}
