package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.SimulatedSite.HOUR;
import static rollcall.sim.SimulatedSite.SECOND;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Record;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.TXTRecord;
import rollcall.net.IpAddress;
import rollcall.net.NameSource;

/**
 * Names that come over IPv4, from NetBIOS and from service records. They count with {@code ipv4}
 * unset.
 */
class Ipv4NamesTest {
  private static final String UUID = "79d88e83-725c-b71b-bad0-5862d5b22386";
  private final SimulatedSite site = SimulatedSite.dualStack("");
  private final IpAddress address = site.lan.ipv4(7);
  private final SimulatedHost host = site.joined(site.host(""));

  private String nameAfter(byte[]... frames) {
    Stream.of(frames).forEach(site.lan::send);
    site.advance(5 * SECOND);
    return site.nameOf(host);
  }

  private byte[] mdns(Record... records) {
    return Ipv4Packets.mdns(host.mac, address, records);
  }

  private static Record srv(String instance, String target) {
    return new SRVRecord(
        TestPackets.name(instance + "._tcp.local"),
        DClass.IN,
        120,
        0,
        0,
        80,
        TestPackets.name(target + ".local"));
  }

  private static Record txt(String instance, String... strings) {
    return new TXTRecord(
        TestPackets.name(instance + "._tcp.local"), DClass.IN, 120, List.of(strings));
  }

  private static Record recordA(String name, IpAddress address) {
    return address.recordAt(TestPackets.name(name + ".local"), 120);
  }

  @ParameterizedTest
  @EnumSource(names = {"MDNS", "LLMNR", "NETBIOS"})
  void aHostThatWasUpIsAskedOverIpv4Too(NameSource source) {
    site.stop();
    SimulatedHost quiet =
        site.lan.addSilently(site.lan.addAlreadyUp(site.host("").named("quiet", source)), address);
    quiet.namesOverIpv4Only = true;
    site.start();
    site.advance(5 * SECOND);
    assertThat(site.nameOf(quiet)).isEqualTo("quiet");
  }

  @ParameterizedTest
  @CsvSource({
    "192.0.2.7, 255, mbpro",
    "192.0.2.7, 254, host-005301",
    "203.0.113.7, 255, host-005301"
  })
  void aUnicastAnswerCountsUnlessItMayHaveBeenRouted(String source, int ttl, String expected) {
    IpAddress from = Ipv4Packets.address(source);
    assertThat(
            nameAfter(
                Ipv4Packets.ip(
                    host.mac,
                    site.lan.routerMac,
                    from,
                    site.lan.ipv4(9),
                    17,
                    ttl,
                    TestPackets.udp(
                        5353, 5353, TestPackets.response(List.of(recordA("MBPro", from)))))))
        .isEqualTo(expected);
  }

  @Test
  void onlyAHostsOwnUniqueNetbiosNameCounts() {
    Stream<byte[]> others =
        Stream.of(
            Ipv4Packets.registration("WORKGROUP", 0, true, address),
            Ipv4Packets.registration("WORKGROUP", 0x1d, false, address),
            Ipv4Packets.registration("ALICE", 3, false, address),
            Ipv4Packets.registration("IS~WEB", 0, false, address),
            Ipv4Packets.registration("OTHER", 0, false, site.lan.ipv4(8)),
            Ipv4Packets.nameQuery("WANTED"));
    others.forEach(
        message -> site.lan.send(Ipv4Packets.broadcast(host.mac, address, 137, message)));
    assertThat(
            nameAfter(
                Ipv4Packets.broadcast(
                    host.mac,
                    address,
                    138,
                    Ipv4Packets.browserDatagram("OTHER", site.lan.ipv4(8)))))
        .isEqualTo("host-005301");
    assertThat(
            nameAfter(
                Ipv4Packets.broadcast(
                    host.mac, address, 137, Ipv4Packets.registration("FILES", 0, false, address))))
        .isEqualTo("files");
    assertThat(
            nameAfter(
                Ipv4Packets.broadcast(
                    host.mac, address, 138, Ipv4Packets.browserDatagram("NVR9", address))))
        .isEqualTo("nvr9");
    assertThat(nameAfter(mdns(recordA("recorder", address)))).isEqualTo("recorder");
  }

  @Test
  void theTargetOfItsServiceIsANameUntilItTurnsOutToRepeatOthers() {
    assertThat(nameAfter(mdns(srv("Files._smb", "vault")))).isEqualTo("vault");
    assertThat(
            nameAfter(
                mdns(
                    recordA("far", Ipv4Packets.address("203.0.113.7")),
                    srv("Far._smb", "far"),
                    txt("Far._smb", "fn=Far", "model=Other")),
                mdns(srv("Far._smb", "far"))))
        .isEqualTo("host-005301");
    assertThat(site.view(host).model()).isNull();
  }

  @ParameterizedTest
  @CsvSource({
    UUID + ", fn=Living Room No. 2, living-room-no-2",
    "Android-6, name=Pixel 7, pixel-7",
    "vault, fn=Living Room, vault"
  })
  void aFriendlyNameReplacesOnlyAWeakOne(String own, String attribute, String expected) {
    assertThat(
            nameAfter(
                mdns(
                    recordA(own, address),
                    srv("x._googlecast", own),
                    txt("x._googlecast", attribute, "md=Chromecast")),
                mdns(
                    recordA(own, address),
                    srv("g._googlecast", own),
                    txt("g._googlecast", "fn=Whole House", "md=Google Cast Group"))))
        .isEqualTo(expected);
    site.restart();
    site.advance(HOUR);
    assertThat(site.view(host).model()).isEqualTo("Chromecast");
    assertThat(site.nameOf(host)).isEqualTo(expected);
  }

  @Test
  void theModelIsTheHostsOwnAndNeverAName() {
    assertThat(nameAfter(mdns(txt("x._raop", "md=0,1,2"), txt("Laser @ x._ipp", "ty=Laser"))))
        .isEqualTo("host-005301");
    assertThat(site.view(host).model()).isNull();
    assertThat(
            nameAfter(
                mdns(txt("x._device-info", "model=MacBookPro14,1"), txt("x._ipp", "ty=Laser"))))
        .isEqualTo("host-005301");
    assertThat(site.view(host).model()).isEqualTo("MacBookPro14,1");
    assertThat(site.view(host).claimed()).isNull();
  }
}
