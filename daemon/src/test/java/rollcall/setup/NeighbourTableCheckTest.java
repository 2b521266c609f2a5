package rollcall.setup;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import rollcall.config.CommandLineOverrides;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.net.IpAddress;
import rollcall.os.Device;
import rollcall.os.NeighbourTable;
import rollcall.resolver.LinkId;
import rollcall.service.AllSettings;

class NeighbourTableCheckTest {
  private static Set<IpAddress> addresses(boolean ipv4, int count) {
    return IntStream.range(0, count)
        .mapToObj(
            i ->
                ipv4
                    ? new IpAddress(0, 0xffff_c612_0000L + i)
                    : new IpAddress(0x2001_0db8L << 32, i))
        .collect(Collectors.toSet());
  }

  private static Optional<CheckResults.Item> withDefaultLimits(
      boolean ipv4, int entries, Set<IpAddress> addresses) {
    return NeighbourTableCheck.judge(new NeighbourTable(ipv4, entries, 512, 1024), addresses, true);
  }

  @ParameterizedTest
  @CsvSource({"false, ipv6", "true, ipv4"})
  void eachTableIsJudgedByTheAddressesOfItsVersion(boolean ipv4, String version) {
    assertThat(withDefaultLimits(ipv4, 512, addresses(ipv4, 512))).isEmpty();
    assertThat(withDefaultLimits(ipv4, 0, addresses(!ipv4, 2000))).isEmpty();
    assertThat(withDefaultLimits(ipv4, 0, addresses(ipv4, 513)).orElseThrow().message())
        .contains("513 addresses", "keeps only 512")
        .doesNotContain("namespace");
    assertThat(
            withDefaultLimits(ipv4, 0, addresses(ipv4, 2000)).orElseThrow().messageWithCommands())
        .contains(
            "2000 addresses",
            "1024 at most",
            "net." + version + ".neigh.default.gc_thresh2=4096",
            "net." + version + ".neigh.default.gc_thresh3=8192");
  }

  @Test
  void aTableThatIsAlreadyFullNeedsNoDaemonToShowIt() {
    assertThat(withDefaultLimits(false, 1024, Set.of()).orElseThrow().message())
        .contains("1024 entries", "may drop packets");
  }

  @Test
  void neitherLimitIsLowered() {
    assertThat(
            NeighbourTableCheck.judge(
                    new NeighbourTable(false, 0, 512, 100_000), addresses(false, 600), true)
                .orElseThrow()
                .commands()
                .get(0))
        .contains("gc_thresh2=2048 ", "gc_thresh3=100000 ");
    assertThat(
            NeighbourTableCheck.judge(
                    new NeighbourTable(false, 0, 50_000, 128), addresses(false, 600), true)
                .orElseThrow()
                .commands()
                .get(0))
        .contains("gc_thresh2=50000 ", "gc_thresh3=100000 ");
  }

  @Test
  void onlyTheHostsOfThisMachinesLinksCount() throws ConfigException {
    Settings settings =
        AllSettings.defaults(
                new CommandLineOverrides(
                    List.of("br0"), Optional.empty(), Optional.empty(), Optional.empty(), false))
            .main();
    Device bridge =
        new Device(
            2,
            "br0",
            2,
            1500,
            true,
            true,
            List.of(new Device.Assigned(0x2001_0db8_0001_0000L, 1, 64, false, false)),
            List.of());
    List<List<NeighbourTableCheck.Seen>> hosts =
        List.of(
            host(LinkId.LOCAL, "br0", "fe80::1"),
            host("this-one", "br0", "fe80::2", "2001:db8:1::2"),
            host("another", "br0", "fe80::3", "2001:db8:2::3"),
            host(LinkId.LOCAL, "br9", "fe80::4"));
    assertThat(NeighbourTableCheck.addresses(settings, List.of(bridge), hosts))
        .map(IpAddress::toString)
        .containsExactlyInAnyOrder("fe80::1", "fe80::2", "2001:db8:1::2");
  }

  private static List<NeighbourTableCheck.Seen> host(
      String agent, String link, String... addresses) {
    return Stream.of(addresses)
        .map(
            text ->
                new NeighbourTableCheck.Seen(
                    IpAddress.parse(text).orElseThrow(), new LinkId(agent, link)))
        .toList();
  }
}
