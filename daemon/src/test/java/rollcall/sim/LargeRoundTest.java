package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Type;
import rollcall.net.IpAddress;
import rollcall.publish.DnsServerException;
import rollcall.records.WriteAheadEntry;

/** Rounds of several messages, of which one is with the server while the next is planned. */
class LargeRoundTest {
  private static final int HOSTS = 800;

  private final SimulatedSite site = SimulatedSite.running("");
  private List<SimulatedHost> hosts;

  /** Has the hosts join while the server is down, so that all their changes are due at once. */
  private void joinUnpublished(boolean quick) {
    site.dns.quick = quick;
    site.dns.up = false;
    hosts = IntStream.range(0, HOSTS).mapToObj(i -> site.lan.join(site.host("host" + i))).toList();
    site.advance(15 * SimulatedSite.SECOND);
    assertThat(site.dns.addressLines("PTR host")).isEmpty();
    site.dns.up = true;
  }

  /** Has the server do something once, after the update that brings it to so many AAAA records. */
  private void onceItHas(int records, Callable<Void> action) {
    site.dns.afterUpdate =
        () -> {
          if (site.dns.lines(Type.AAAA).size() < records) {
            return null;
          }
          site.dns.afterUpdate = () -> null;
          return action.call();
        };
  }

  private void assertPublished(Map<Integer, String> renamed) {
    assertThat(site.dns.addressLines("host").stream().filter(line -> !line.contains("ffff")))
        .hasSize(2 * HOSTS)
        .containsAll(
            IntStream.range(0, HOSTS)
                .boxed()
                .flatMap(
                    i -> {
                      String name = renamed.getOrDefault(i, "host" + i) + ".home.arpa";
                      IpAddress address = hosts.get(i).eui64(site.lan.prefix);
                      return Stream.of(name + " AAAA " + address, address + " PTR " + name);
                    })
                .toList());
    assertThat(site.problems()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aConflictAndARefusalInLaterMessagesCostNoOtherName(boolean quick) {
    site.dns.addManualRecord("host300.home.arpa AAAA 2001:db8:ffff::1");
    site.dns.forbidden.add(TestPackets.name("host600.home.arpa"));
    joinUnpublished(quick);
    site.advance(SimulatedSite.MINUTE);

    assertPublished(Map.of(300, "host300-2", 600, "host600-2"));
    assertThat(site.dns.at("host300.home.arpa")).containsExactly("AAAA 2001:db8:ffff::1");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aReplyThatIsLostInMidRoundRenamesNobody(boolean quick) {
    joinUnpublished(quick);
    onceItHas(
        300,
        () -> {
          throw new DnsServerException("unreachable", "the reply was lost");
        });
    site.advance(SimulatedSite.MINUTE);

    assertPublished(Map.of());
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theDiskKnowsOfEachNameBeforeTheServerDoes(boolean quick) {
    joinUnpublished(quick);
    onceItHas(
        300,
        () -> {
          throw new SimulatedSite.Crash();
        });
    site.advance(SimulatedSite.MINUTE);
    assertThat(site.isRunning()).isFalse();

    assertThat(
            site.disk.journalEntries().stream()
                .filter(WriteAheadEntry.MarkerWritten.class::isInstance)
                .map(entry -> ((WriteAheadEntry.MarkerWritten) entry).name()))
        .containsAll(
            site.dns
                .records()
                .filter(record -> record.getType() == Type.AAAA)
                .map(record -> record.getName())
                .toList());
    assertThat(site.dns.lines(Type.AAAA)).hasSizeBetween(300, HOSTS - 1);
    site.start();
    site.advance(SimulatedSite.MINUTE);
    assertPublished(Map.of());
  }
}
