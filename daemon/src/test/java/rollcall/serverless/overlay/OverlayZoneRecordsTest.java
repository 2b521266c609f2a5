package rollcall.serverless.overlay;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;
import rollcall.config.ConfigException;
import rollcall.listener.HostZone;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupMethod;
import rollcall.lookup.LookupResult;
import rollcall.net.DhcpIdentities;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.net.ReverseName;
import rollcall.records.AgentStatus;
import rollcall.records.NameRecords;
import rollcall.resolver.LinkId;
import rollcall.resolver.ResolverPolicy;
import rollcall.serverless.sim.SimulatedRadioMedium;
import rollcall.sim.Ipv4Packets;
import rollcall.sim.TestPackets;

class OverlayZoneRecordsTest {
  private static final Name SITE = TestPackets.name("lab.corp.example");
  private static final Name REVERSE =
      ReverseName.of(IpPrefix.parseV6("2001:db8:1::/64").orElseThrow());
  private static final String FILE =
      """
      www 60 AAAA 2001:db8:1::80
      web CNAME www
      out CNAME www.other.example.
      deep.down TXT "a"
      *.apps AAAA 2001:db8:1::81
      taken TXT "the admin's"
      wiki CNAME web.site.apps
      """;

  private final HostZone hosts =
      new HostZone(ResolverPolicy.DEFAULT.zones(), Duration.ofMinutes(1), 1);

  private void join(String label, int id) {
    List<IpAddress> addresses = List.of(TestPackets.address("2001:db8:1::" + id));
    hosts.onAgentStatus(
        new AgentStatus(
            LinkId.LOCAL,
            List.of(new IpPrefix(addresses.get(0), 64)),
            AgentStatus.Freshness.LOCAL));
    hosts.put(
        new NameRecords(
            TestPackets.name(label + ".home.arpa"),
            List.of(new Mac(id)),
            NameSource.DHCP,
            addresses,
            addresses,
            DhcpIdentities.UNKNOWN));
  }

  private static List<org.xbill.DNS.Record> parse(String text) throws ConfigException {
    return ZoneFile.parse(text.getBytes(UTF_8), Path.of("lab.zone"), List.of(SITE, REVERSE));
  }

  @ParameterizedTest
  @CsvSource({
    "www, AAAA, NOERROR; AAAA 2001:db8:1::80",
    "WEB, AAAA, NOERROR; CNAME www.lab.corp.example.; AAAA 2001:db8:1::80",
    "out, AAAA, NOERROR; CNAME www.other.example.",
    "wiki, AAAA, NOERROR; CNAME web.site.apps.lab.corp.example.",
    "www, MX, NOERROR; SOA",
    "down, TXT, NOERROR; SOA",
    "nobody, AAAA, NXDOMAIN; SOA",
    "a.b.apps, AAAA, NOERROR; AAAA 2001:db8:1::81",
    "a.apps, MX, NOERROR; SOA",
    "a.www, AAAA, NXDOMAIN; SOA",
    "nas, AAAA, NOERROR; AAAA 2001:db8:1::5",
    "nas, A, NOERROR; SOA",
    "taken, AAAA, NOERROR; SOA",
    "@, NS, NOERROR; NS localhost.",
    "2001:db8:1::5, PTR, NOERROR; PTR nas.lab.corp.example.",
    "2001:db8:1::80, PTR, NOERROR; PTR www.lab.corp.example.",
    "2001:db8:1::81, PTR, NXDOMAIN; SOA"
  })
  void theFileAndTheHostsMakeOneZone(String name, String type, String expected) throws Exception {
    join("nas", 5);
    join("taken", 6);
    boolean reverse = type.equals("PTR");
    DnsAnswer answer =
        new OverlayZoneRecords(parse(FILE), () -> hosts, SITE, ResolverPolicy.DEFAULT.zone())
            .answer(
                reverse ? REVERSE : SITE,
                new DnsQuestion(
                    reverse
                        ? ReverseName.of(TestPackets.address(name))
                        : Name.fromString(name, SITE),
                    Type.value(type)));
    assertThat(
            String.join(
                    "; ", SimulatedRadioMedium.text(LookupResult.local(answer, LookupMethod.ZONE)))
                .replaceAll("SOA .*", "SOA"))
        .isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          a TXT x\\nb AAAA 2001:db8::g | lab.zone:2: Invalid address
          www.other.example. TXT x | the TXT record of www.other.example is outside lab.corp.example
          a CNAME b\\na TXT x | must be alone at its name
          @ CNAME b | must be alone at its name
          sub NS ns.example. | would start another zone
          a DNAME b | cannot be served
          a CH TXT x | no data of class IN
          $INCLUDE other.zone | lab.zone:1:
          $GENERATE 1-4000000000 h$ CNAME x | more than 250000 records
          a TXT ( x\\nb TXT y | lab.zone ends inside parentheses
          """)
  void aBadFileIsRefusedWithItsCause(String text, String cause) {
    assertThatThrownBy(() -> parse(text.replace("\\n", "\n")))
        .isInstanceOf(ConfigException.class)
        .hasMessageContaining(cause);
  }

  @Test
  void aHostsAAndItsPtrAreServedUnderTheSitesZone() {
    IpAddress address = Ipv4Packets.address("192.0.2.7");
    List<IpAddress> addresses = List.of(address);
    IpPrefix subnet = new IpPrefix(address, 24);
    hosts.onAgentStatus(new AgentStatus("branch", List.of(subnet), AgentStatus.Freshness.LOCAL));
    hosts.put(
        new NameRecords(
            TestPackets.name("tv.home.arpa"),
            List.of(new Mac(4)),
            NameSource.DHCP,
            addresses,
            addresses,
            DhcpIdentities.UNKNOWN));
    Name zone = TestPackets.name("site.example");
    OverlayZoneRecords served =
        new OverlayZoneRecords(List.of(), () -> hosts, zone, TestPackets.name("home.arpa"));
    assertThat(
            served
                .answer(zone, new DnsQuestion(TestPackets.name("tv.site.example"), Type.A))
                .answers())
        .map(record -> record.rdataToString())
        .containsExactly("192.0.2.7");
    assertThat(
            served
                .answer(ReverseName.of(subnet), new DnsQuestion(ReverseName.of(address), Type.PTR))
                .answers())
        .map(record -> record.rdataToString())
        .containsExactly("tv.site.example.");
  }
}
