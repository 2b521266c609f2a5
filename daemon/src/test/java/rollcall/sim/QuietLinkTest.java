package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.SimulatedSite.MINUTE;
import static rollcall.sim.SimulatedSite.SECOND;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import rollcall.agent.InterfaceState;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;

/**
 * How little an idle link is sent, and that changes are noticed all the same after a long time of
 * that. Twelve sweeps stand for an hour.
 */
class QuietLinkTest {
  private static final long SWEEP = MINUTE;
  private static final long LONG_IDLE = 200 * SWEEP;
  private static final long ULA = 0xfd00_0001_0000_0000L;

  private SimulatedSite site = withUla("");
  private int serial;

  private static SimulatedSite withUla(String settings) {
    SimulatedSite site = new SimulatedSite("sweep_interval = '1m'\n" + settings);
    site.lan
        .withIpv4()
        .routerAddresses
        .add(new InterfaceState.OwnAddress(new IpAddress(ULA, 1), 64, false, false));
    site.start();
    site.advance(25 * SECOND);
    return site;
  }

  private IpAddress random(long prefix) {
    return new IpAddress(prefix, ++serial * 0x9e3779b97f4a7c15L);
  }

  private SimulatedHost eui64(SimulatedHost host) {
    return site.joined(host, host.eui64(site.lan.prefix), host.eui64(ULA));
  }

  private SimulatedHost withTemporary(SimulatedHost host) {
    host.temporary.addAll(List.of(random(site.lan.prefix), random(ULA)));
    return site.joined(
        host,
        Stream.concat(Stream.of(random(site.lan.prefix), random(ULA)), host.temporary.stream())
            .toArray(IpAddress[]::new));
  }

  private static boolean isSolicitation(byte[] frame) {
    return frame[13] == 0x06
        || (frame[12] == (byte) 0x86 && frame[20] == 58 && frame[54] == (byte) 135);
  }

  private static Predicate<byte[]> to(SimulatedHost host) {
    return frame -> SimulatedHost.macAt(frame, 0).equals(host.mac);
  }

  private static Predicate<byte[]> soliciting(IpAddress address) {
    return frame ->
        isSolicitation(frame)
            && frame.length >= 78
            && Arrays.equals(frame, 62, 78, address.toBytes(), 0, 16);
  }

  private static Predicate<byte[]> toPort(int port) {
    return frame ->
        frame[12] == (byte) 0x86 && frame[20] == 17 && ByteBuffer.wrap(frame).getChar(56) == port;
  }

  /** What the Agent sends in each of so many sweeps. */
  private List<List<byte[]>> sweeps(int count) {
    List<List<byte[]>> sent = new ArrayList<>();
    for (int sweep = 0; sweep < count; sweep++) {
      site.lan.probes.clear();
      site.advance(SWEEP);
      sent.add(List.copyOf(site.lan.probes));
    }
    return sent;
  }

  private static long count(List<List<byte[]>> sweeps, Predicate<byte[]> which) {
    return sweeps.stream().flatMap(List::stream).filter(which).count();
  }

  private static long worstHour(List<List<byte[]>> sweeps, Predicate<byte[]> which) {
    return IntStream.rangeClosed(0, sweeps.size() - 12)
        .mapToLong(first -> count(sweeps.subList(first, first + 12), which))
        .max()
        .orElseThrow();
  }

  private static List<Integer> sweepsWith(List<List<byte[]>> sweeps, Predicate<byte[]> which) {
    return IntStream.range(0, sweeps.size())
        .filter(sweep -> sweeps.get(sweep).stream().anyMatch(which))
        .boxed()
        .toList();
  }

  @Test
  void noHourAfterTheFirstTwoHasMoreThanAFewFramesForAnyKindOfHost() {
    Map<String, SimulatedHost> hosts = new LinkedHashMap<>();
    hosts.put("EUI-64", eui64(site.host("nas")));
    hosts.put("nameless", eui64(site.host("")));
    hosts.put(
        "one opaque address",
        site.joined(
            site.host("").named("laptop", NameSource.MDNS), random(site.lan.prefix), random(ULA)));
    hosts.put("a phone", withTemporary(site.phone("iPhone")));
    SimulatedHost windows =
        site.host("desktop")
            .named("desktop", NameSource.MDNS, NameSource.LLMNR, NameSource.NETBIOS);
    windows.answersEcho = false;
    hosts.put("drops echoes", site.lan.addSilently(withTemporary(windows), site.lan.ipv4(9)));
    hosts.put("only link-local", site.joined(site.host(""), random(0x2001_0db8_0099_0000L)));
    hosts.put("has left", withTemporary(site.phone("visitor")));
    site.lan.leave(hosts.get("has left"));
    site.advance(24 * SWEEP);

    List<List<byte[]>> sent = sweeps(200);

    hosts.forEach(
        (kind, host) -> {
          assertThat(worstHour(sent, to(host))).as(kind).isBetween(9L, 45L);
          assertThat(worstHour(sent, to(host).and(frame -> !isSolicitation(frame))))
              .as(kind)
              .isLessThanOrEqualTo(4);
        });
    assertThat(worstHour(sent, frame -> (frame[0] & 1) != 0)).isLessThanOrEqualTo(18);
    assertThat(sent)
        .allSatisfy(
            sweep ->
                assertThat(sweep)
                    .filteredOn(frame -> (frame[0] & 1) != 0)
                    .hasSizeBetween(1, 2)
                    .anyMatch(frame -> frame[54] == (byte) 139));
  }

  @Test
  void aPublishedAddressIsSolicitedEachSweepAndAnyOtherEveryFourth() {
    SimulatedHost host = eui64(site.host("nas"));
    site.advance(LONG_IDLE);
    host.answersEcho = false;
    site.advance(SWEEP);
    List<List<byte[]>> sent = sweeps(24);
    assertThat(count(sent, soliciting(host.eui64(ULA)))).isEqualTo(24);
    assertThat(count(sent, soliciting(host.linkLocal))).isEqualTo(6);
    assertThat(count(sent, to(host))).isEqualTo(24 + 24 + 6);
  }

  @Test
  void whatTheSettingsPublishIsSolicitedEachSweepToo() {
    site = withUla("[resolver]\ntemporary = 'ptr'\nlink_local = true");
    SimulatedHost host = withTemporary(site.host("laptop"));
    site.advance(LONG_IDLE);
    host.answersEcho = false;
    site.advance(SWEEP);
    List<List<byte[]>> sent = sweeps(12);
    host.addresses.forEach(address -> assertThat(count(sent, soliciting(address))).isEqualTo(12));
  }

  @Test
  void anAddressThatIsHeardOrThatTheKernelFindsReachableIsNotSolicited() {
    SimulatedHost host = eui64(site.host("nas"));
    IpAddress global = host.eui64(site.lan.prefix);
    site.advance(SWEEP);
    site.lan.probes.clear();
    for (int step = 0; step < 120; step++) {
      site.lan.send(TestPackets.syn(host.mac, global));
      site.withAgent(
          agent -> agent.onReachable("br1", host.eui64(ULA), host.mac, site.daemonTime() - 2000));
      site.advance(SWEEP / 5);
    }
    assertThat(site.lan.probes)
        .noneMatch(soliciting(global))
        .noneMatch(soliciting(host.eui64(ULA)));
    assertThat(site.view(host).present()).isTrue();
  }

  @Test
  void aQuestionIsAskedHalfAsOftenEachTimeUntilDadStartsItAfresh() {
    SimulatedHost host = eui64(site.host(""));
    List<Integer> asked = sweepsWith(sweeps(200), to(host).and(toPort(5353)));
    assertThat(asked).containsExactly(0, 2, 6, 14, 30, 66, 130, 194);

    site.lan.configure(host, host.eui64(ULA), 0);
    site.advance(10 * SECOND);
    assertThat(sweepsWith(sweeps(8), to(host).and(toPort(5353)))).containsExactly(0, 2, 6);
  }

  @Test
  void sourcesBelowTheOneThatNamedAHostAreAskedOnlyWhileItsAddressesAreInDoubt() {
    site = withUla("[resolver]\nname_sources = ['llmnr', 'dhcp', 'mdns']");
    SimulatedHost sure = eui64(site.host("nas"));
    SimulatedHost inDoubt = site.joined(site.host("laptop"), random(site.lan.prefix));
    SimulatedHost weak = eui64(site.host("iPhone"));
    List<List<byte[]>> sent = sweeps(20);

    assertThat(count(sent, to(sure).and(toPort(5353)))).isZero();
    assertThat(count(sent, to(sure).and(toPort(5355)))).isEqualTo(4);
    assertThat(count(sent, to(inDoubt).and(toPort(5353)))).isEqualTo(4);
    assertThat(count(sent, to(weak).and(toPort(5353)))).isEqualTo(4);
  }

  @ParameterizedTest
  @CsvSource({"NODE_INFO, 1", "MDNS, 64", "LLMNR, 64", "NETBIOS, 64"})
  void aRenameThatTheHostDoesNotAnnounceIsNoticed(NameSource source, int sweeps) {
    SimulatedHost host = site.host("").named("before", source);
    site.lan.join(host).ipv4.add(site.lan.ipv4(9));
    for (long idle : List.of(131 * SWEEP, 80 * SWEEP)) {
      site.advance(idle);
      host.name = "after" + ++serial;
      site.advance(sweeps * SWEEP + 10 * SECOND);
      assertThat(site.nameOf(host)).isEqualTo(host.name);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "nas | '' | 0",
        "iPhone | '' | 1",
        "nas_1 | '' | 1",
        "nas | name_sources = ['mdns', 'node-info'] | 1"
      })
  void aNewcomerWhoseNodeInformationSaysAllIsAskedNothingElse(
      String name, String settings, int mdnsQuestions) {
    site = withUla("[resolver]\n" + settings);
    SimulatedHost host = site.host("").named(name, NameSource.NODE_INFO);
    site.lan.hosts.put(host.card, host);
    for (IpAddress address : List.of(host.linkLocal, host.eui64(ULA))) {
      host.addresses.add(address);
      site.lan.send(TestPackets.dad(host.mac, address));
    }
    site.advance(10 * SECOND);
    assertThat(site.view(host).source()).isEqualTo(NameSource.NODE_INFO);
    assertThat(site.lan.probes).filteredOn(to(host).and(toPort(5353))).hasSize(mdnsQuestions);
  }

  @Test
  void whatAHostAnnouncesIsNoticedAtOnce() {
    SimulatedHost host = eui64(site.host("before"));
    site.advance(LONG_IDLE);
    host.name = "after";
    site.lan.send(host.dhcpRequest());
    site.lan.configure(host, site.lan.address(0x53), 0);
    site.advance(2 * SECOND);
    assertThat(site.addressesOf("after"))
        .contains(site.lan.address(0x53), host.eui64(site.lan.prefix));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3, 9, 15})
  void aHostOrAnAddressThatShowsNoSignIsFound(int phase) {
    SimulatedHost known = eui64(site.host("nas"));
    site.advance(LONG_IDLE + phase * SWEEP);
    SimulatedHost newcomer = site.lan.addAlreadyUp(site.host("").named("printer", NameSource.MDNS));
    known.addresses.add(site.lan.address(0x53));
    site.advance(4 * SWEEP + 10 * SECOND);
    assertThat(site.nameOf(newcomer)).isEqualTo("printer");
    site.advance(12 * SWEEP);
    assertThat(site.nameOf(site.lan.address(0x53))).isEqualTo("nas");
  }

  @Test
  void aHostThatTheCaptureMissedIsFoundByTheNextSweep() {
    site.advance(LONG_IDLE);
    for (int i = 0; i < 4; i++) {
      SimulatedHost missed =
          site.lan.addAlreadyUp(site.host("").named("missed" + i, NameSource.MDNS));
      site.withAgent(agent -> agent.onFramesDropped("br1"));
      site.advance(SWEEP + 10 * SECOND);
      assertThat(site.nameOf(missed)).isEqualTo(missed.name);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3})
  void leavingSleepingAndWakingAreNoticedInTime(int phase) {
    SimulatedHost host = withTemporary(site.phone("phone"));
    site.advance(LONG_IDLE + phase * SWEEP);
    site.lan.send(TestPackets.groupJoin(host.mac, host.linkLocal, host.linkLocal));
    host.addresses.forEach(address -> site.lan.send(TestPackets.syn(host.mac, address)));
    host.awake = false;
    site.advance(3 * SWEEP + 3 * SECOND);
    assertThat(site.view(host).present()).isFalse();
    assertThat(sweepsWith(sweeps(20), to(host))).hasSize(5);

    site.advance(phase * SWEEP);
    host.awake = true;
    site.advance(4 * SWEEP);
    assertThat(site.view(host).present()).as("back with no frame").isTrue();

    host.awake = false;
    site.advance(36 * SWEEP);
    host.awake = true;
    site.lan.send(host.dhcpRequest());
    site.advance(10);
    assertThat(site.view(host).present()).as("back with a frame from no address").isTrue();
    assertThat(site.addressesOf("phone")).hasSize(2);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3})
  void anAddressThatHasGoneIsRemovedAndItsHostStaysPresent(int phase) {
    SimulatedHost host = site.host("laptop");
    host.temporary.addAll(List.of(random(site.lan.prefix), random(ULA)));
    site.joined(
        host,
        Stream.concat(
                Stream.of(host.eui64(site.lan.prefix), host.eui64(ULA)), host.temporary.stream())
            .toArray(IpAddress[]::new));
    site.advance(LONG_IDLE + phase * SWEEP);
    host.answersEcho = false;
    site.advance(SWEEP);
    site.events.all.clear();
    host.addresses.removeIf(address -> !address.isLinkLocal() && !host.temporary.contains(address));
    site.advance(2 * SWEEP - 10 * SECOND);
    assertThat(site.addressesOf("laptop")).hasSize(2);
    site.advance(SWEEP + 15 * SECOND);
    assertThat(site.addressesOf("laptop")).isEmpty();

    host.addresses.removeAll(host.temporary);
    site.advance(6 * SWEEP + 5 * SECOND);
    assertThat(site.events.take(host))
        .hasSize(4)
        .allMatch(line -> line.startsWith("address-removed"));
    host.temporary.forEach(address -> assertThat(site.everPublished(address)).isFalse());
  }

  @Test
  void aSweepThatDidNotAskIsNoSilence() {
    site = withUla("[resolver]\noffline_after = '50s'");
    SimulatedHost host = eui64(site.host("nas"));
    site.dns.journal.clear();
    for (int i = 0; i < 30; i++) {
      host.addresses.forEach(address -> site.lan.send(TestPackets.syn(host.mac, address)));
      site.advance(SWEEP * 11 / 5);
    }
    assertThat(site.dns.journal).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"false, 80", "true, 40"})
  void forgedHostsWithManyAddressesStarveNoHostThatDropsEchoes(boolean named, int macsEachSecond) {
    for (int i = 0; i < 90 * macsEachSecond; i++) {
      SimulatedHost forged =
          new SimulatedHost(new Mac(0x060000000000L + i)).named("forged", NameSource.DHCP);
      site.after(
          i * SECOND / macsEachSecond,
          () -> {
            if (named) {
              site.lan.send(forged.dhcpRequest());
            }
            IntStream.range(0, 16)
                .forEach(n -> site.lan.send(TestPackets.dad(forged.mac, random(site.lan.prefix))));
          });
    }
    site.advance(70 * SECOND);
    List<SimulatedHost> real =
        IntStream.range(0, 10)
            .mapToObj(
                i -> site.host("").named("real" + i, named ? NameSource.DHCP : NameSource.LLMNR))
            .toList();
    for (SimulatedHost host : real) {
      host.answersEcho = false;
      site.lan.join(host);
      site.advance(303);
    }
    site.advance(6 * SECOND);
    real.forEach(host -> assertThat(site.nameOf(host)).isEqualTo(host.name));
  }
}
