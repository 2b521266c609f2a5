package rollcall.sim;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.SimulatedSite.HOUR;
import static rollcall.sim.SimulatedSite.MINUTE;
import static rollcall.sim.SimulatedSite.SECOND;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Type;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;

/** Several machines behind an extender that gives them all its own MAC. */
class SharedMacTest {
  private static final Mac EXTENDER = TestPackets.mac("00:00:5e:00:53:ee");
  private SimulatedSite site = SimulatedSite.running("");
  private final SimulatedHost tv = behind("den-tv", 1);
  private final SimulatedHost console = behind("den-console", 2);

  /** Its addresses are opaque, and its client identifier shows no MAC. */
  private static SimulatedHost behind(String name, int number) {
    SimulatedHost host =
        new SimulatedHost(EXTENDER, new Mac(0x00005f005300L + number))
            .named(name, NameSource.DHCP)
            .withDuid("0004aabbcc0" + number, 1);
    host.linkLocal = new IpAddress(IpAddress.LINK_LOCAL_HIGH, 0x5c1e_77d2_9b40_e360L + number);
    return host;
  }

  private IpAddress addressOf(SimulatedHost host) {
    return site.lan.address(0x3c9a_71e2_55d0_8b10L + (host.card.bits() & 0xf));
  }

  private void join(SimulatedHost... hosts) {
    Stream.of(hosts).forEach(host -> site.lan.join(host, addressOf(host)));
    site.advance(12 * SECOND);
  }

  private void assertNoneWasEverWrong() {
    assertThat(site.dns.journal)
        .doesNotContain(
            "+den-tv.home.arpa AAAA " + addressOf(console),
            "+den-console.home.arpa AAAA " + addressOf(tv));
  }

  private void assertEachHasItsOwn() {
    assertThat(site.addressesOf("den-tv")).containsExactly(addressOf(tv));
    assertThat(site.addressesOf("den-console")).containsExactly(addressOf(console));
    assertNoneWasEverWrong();
  }

  private void renewBoth() {
    for (int round = 0; round < 3; round++) {
      Stream.of(tv, console)
          .forEach(
              host -> {
                site.lan.send(host.dhcpRequest());
                site.advance(MINUTE);
              });
    }
  }

  @ParameterizedTest
  @CsvSource({"true, false", "true, true", "false, false", "false, true"})
  void eachHasItsOwnNameAndAddressForGood(boolean answersEcho, boolean mdns) {
    for (SimulatedHost host : List.of(tv, console)) {
      host.answersEcho = answersEcho;
      join(mdns ? host.named(host.name, NameSource.MDNS) : host);
    }
    assertEachHasItsOwn();
    site.dns.journal.clear();
    renewBoth();
    site.restart();
    renewBoth();
    join(tv, console);
    site.advance(HOUR);
    assertEachHasItsOwn();
    assertThat(site.dns.journal).isEmpty();
  }

  @Test
  void machinesThatSendNoClientIdentifierEndUpApartToo() {
    Stream.of(tv, console)
        .forEach(
            host -> {
              host.clientId = new byte[0];
              join(host);
              site.advance(MINUTE);
            });
    site.dns.journal.clear();
    renewBoth();
    assertEachHasItsOwn();
    assertThat(site.dns.journal).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void machinesThatComeTogetherOrWereUpAreToldApartByTheirOwnNames(boolean alreadyUp) {
    Stream.of(tv, console).forEach(host -> host.named(host.name, NameSource.MDNS));
    if (alreadyUp) {
      site = new SimulatedSite("");
      Stream.of(tv, console).forEach(host -> site.lan.addAlreadyUp(host, addressOf(host)));
      site.start();
      site.advance(10 * SECOND);
    } else {
      join(tv, console);
    }
    renewBoth();
    assertEachHasItsOwn();
  }

  /** Without mDNS, nothing ties their IPv6 addresses to their names. */
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void machinesThatComeTogetherEndWithTheirOwnLeasesInAnyOrderOfEvents(boolean mdns) {
    List<String> wrong = new ArrayList<>();
    // With the last seed, one link-local address is alone when the questions end.
    for (int seed : IntStream.concat(IntStream.range(0, 50), IntStream.of(2911)).toArray()) {
      site = SimulatedSite.dualStack("ipv4 = true");
      Random random = new Random(31L * seed);
      List<SimulatedHost> both = List.of(behind("den-tv", 1), behind("den-console", 2));
      both.forEach(host -> bootAtRandomPace(host, random, mdns));
      site.advance(MINUTE);
      for (SimulatedHost host : both) {
        List<IpAddress> published = site.addressesOf(host.name);
        Set<IpAddress> own = mdns ? Set.of(addressOf(host), leaseOf(host)) : Set.of(leaseOf(host));
        if (!Set.copyOf(published).equals(own)) {
          wrong.add("seed " + seed + ": " + host.name + " has " + published);
        }
      }
    }
    assertThat(wrong).isEmpty();
  }

  private IpAddress leaseOf(SimulatedHost host) {
    return site.lan.ipv4(100 + (int) (host.card.bits() & 0xf));
  }

  /** DAD and DHCP come in either order, and mDNS after both. */
  private void bootAtRandomPace(SimulatedHost host, Random random, boolean mdns) {
    site.lan.addAlreadyUp(host).addresses.clear();
    long linkLocalAt = random.nextInt(6000);
    long globalAt = linkLocalAt + 1000 + random.nextInt(3000);
    long leaseAt = random.nextInt(6000);
    site.lan.configure(host, host.linkLocal, linkLocalAt);
    site.lan.configure(host, addressOf(host), globalAt);
    site.after(leaseAt, () -> site.lan.lease(host, leaseOf(host), 3600));
    if (!mdns) {
      return;
    }
    site.after(
        Math.max(globalAt + 1000, leaseAt) + 1 + random.nextInt(4000),
        () -> {
          host.nameSources.add(NameSource.MDNS);
          site.lan.send(
              TestPackets.mdns(
                  EXTENDER,
                  addressOf(host),
                  TestPackets.aaaa(host.name + ".local", addressOf(host))));
        });
  }

  @Test
  void addressesMadeFromTheCardsTieTheDhcpNames() {
    for (SimulatedHost host : List.of(tv, console)) {
      host.linkLocal = new IpAddress(IpAddress.LINK_LOCAL_HIGH, host.card.eui64());
      host.nameSources.clear();
      site.lan.send(
          TestPackets.dhcp4(
              EXTENDER, 1, host.card, false, TestPackets.option4(12, host.name.getBytes(UTF_8))));
    }
    join(tv, console);
    assertEachHasItsOwn();
  }

  @Test
  void withNothingToTieANameToNoAddressGetsIt() {
    join(tv, console);
    renewBoth();
    assertThat(site.everPublished("den-")).isFalse();
    assertThat(site.view(tv).addresses())
        .anyMatch(address -> address.reason().contains("several machines share this MAC"));
  }

  @Test
  void aMachineWithNoNameIsNotPublishedUnderTheFirstOnes() {
    join(tv);
    site.advance(MINUTE);
    console.nameSources.clear();
    join(console);
    site.restart();
    site.advance(HOUR);
    assertThat(site.everPublished(addressOf(console))).isFalse();
    site.lan.send(
        TestPackets.mdns(
            EXTENDER,
            console.linkLocal,
            TestPackets.aaaa("den-console.local", addressOf(console))));
    site.advance(5 * SECOND);
    assertEachHasItsOwn();
  }

  @Test
  void aMachineWithOnlyIpv4DoesNotKeepTheFirstOnesAddress() {
    join(tv);
    site.advance(MINUTE);
    site.lan.send(console.dhcpRequest());
    site.advance(MINUTE);
    site.lan.send(tv.dhcpRequest());
    site.advance(5 * SECOND);
    site.dns.journal.clear();
    renewBoth();
    assertThat(site.addressesOf("den-tv")).containsExactly(addressOf(tv));
    assertThat(site.dns.journal).isEmpty();
  }

  @Test
  void theMacMeansTheFirstMachineExceptToForget() {
    Stream.of(tv, console).forEach(this::join);
    site.admin().pin(EXTENDER, new HostLabel("vault"), false);
    site.advance(SECOND);
    assertThat(Stream.of(tv, console).map(host -> site.nameOf(addressOf(host))))
        .containsExactly("vault", "den-console");
    assertThat(site.view(tv).name()).hasToString("vault.home.arpa.");
    assertThat(site.admin().show("den-console").mac()).isEqualTo(EXTENDER);
    assertThat(site.admin().show("den-console").reason()).contains("shares its MAC");
    Stream.of(tv, console).forEach(site.lan::leave);
    assertThat(site.admin().forget(EXTENDER.toString())).hasSize(2);
    site.advance(HOUR);
    assertThat(site.dns.lines(Type.AAAA)).allMatch(line -> line.startsWith("router"));
  }

  @Test
  void aFurtherMachineIsPinnedByAddress() {
    site =
        SimulatedSite.running(
            "[[resolver.host]]\nname = 'games'\naddress = ['" + addressOf(console) + "']");
    Stream.of(tv, console).forEach(this::join);
    assertThat(Stream.of(tv, console).map(host -> site.nameOf(addressOf(host))))
        .containsExactly("den-tv", "games");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void withTheStateLostEachKeepsItsOwn(boolean mdns) {
    Stream.of(tv, console)
        .forEach(host -> join(mdns ? host.named(host.name, NameSource.MDNS) : host));
    // The other one answers first now.
    site.lan.addAlreadyUp(tv, addressOf(tv));
    site.dns.journal.clear();
    site.loseState();
    site.advance(HOUR);
    renewBoth();
    assertEachHasItsOwn();
  }

  @Test
  void afterDaysAwayEachGetsItsNameWhicheverComesBackFirst() {
    Stream.of(tv, console).forEach(this::join);
    Stream.of(tv, console).forEach(site.lan::leave);
    site.advance(48 * HOUR);
    Stream.of(console, tv).forEach(this::join);
    assertEachHasItsOwn();
  }

  @Test
  void withNoProbesTheirOwnMessagesTellThemApart() {
    site = SimulatedSite.running("probe = false");
    for (SimulatedHost host : List.of(tv, console)) {
      join(host);
      site.lan.send(
          TestPackets.mdns(
              EXTENDER,
              host.linkLocal,
              TestPackets.aaaa(host.name + ".local", host.linkLocal),
              TestPackets.aaaa(host.name + ".local", addressOf(host))));
      site.advance(MINUTE);
    }
    renewBoth();
    assertEachHasItsOwn();
  }

  @Test
  void aHostThatBootsAnotherSystemIsRenamed() {
    join(tv);
    site.advance(MINUTE);
    for (SimulatedHost system : List.of(console, tv, console)) {
      Stream.of(tv, console).forEach(site.lan::leave);
      site.advance(MINUTE);
      join(system);
      assertThat(site.dns.lines(Type.AAAA))
          .filteredOn(line -> line.startsWith("den-"))
          .containsExactly(system.name + ".home.arpa AAAA " + addressOf(system));
    }
    assertNoneWasEverWrong();
    assertThat(site.admin().hosts()).filteredOn(host -> host.mac().equals(EXTENDER)).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource({"'', true", "'', false", "probe = false, true"})
  void oneMachineWithTwoLinkLocalAddressesStaysOne(String settings, boolean answersEcho) {
    site = SimulatedSite.running(settings);
    tv.answersEcho = answersEcho;
    site.lan.join(tv, console.linkLocal, addressOf(tv), site.lan.address(0x53));
    site.advance(MINUTE);
    tv.name = "renamed";
    site.lan.send(tv.dhcpRequest());
    site.advance(MINUTE);
    assertThat(site.addressesOf("renamed"))
        .containsExactlyInAnyOrder(addressOf(tv), site.lan.address(0x53));
    assertThat(site.admin().hosts()).filteredOn(host -> host.mac().equals(EXTENDER)).hasSize(1);
  }
}
