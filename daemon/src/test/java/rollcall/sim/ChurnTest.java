package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.SimulatedSite.HOUR;
import static rollcall.sim.SimulatedSite.MINUTE;
import static rollcall.sim.SimulatedSite.SECOND;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.Tag;
import org.xbill.DNS.Type;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.MacDigest;
import rollcall.net.NameSource;
import rollcall.publish.DnsServerException;
import rollcall.records.NameRecords;
import rollcall.resolver.AdminCommandException;

/** Random lives of hosts, daemon and server, after which DNS must equal the table. */
class ChurnTest {
  private static final List<String> NAMES =
      List.of("pi", "pi", "pi-2", "nas", "Smart Bulb", "www", "alias", "");
  private static final List<String> MANUAL_RECORDS =
      List.of(
          "www.home.arpa AAAA 2001:db8::80",
          "alias.home.arpa CNAME www.home.arpa",
          "nas-2.home.arpa A 192.0.2.7",
          "2001:db8:1::10 PTR mail.example");

  private Random random;
  private SimulatedSite site;
  private List<SimulatedHost> hosts;
  private final List<String> history = new ArrayList<>();

  @Property(tries = 50, seed = "2136", shrinking = ShrinkingMode.OFF)
  void dnsEndsEqualToTheTable(@ForAll long seed) {
    runScenario(seed);
  }

  @Tag("slow")
  @Property(tries = 500, seed = "4701", shrinking = ShrinkingMode.OFF)
  void dnsEndsEqualToTheTableInManyMoreScenarios(@ForAll long seed) {
    runScenario(seed);
  }

  private void runScenario(long seed) {
    random = new Random(seed);
    history.clear();
    site =
        new SimulatedSite(
            "ipv4 = true\n"
                + "sweep_interval = '1m'\n"
                + "[resolver]\n"
                + "offline_after = '10m'\n"
                + "name_hold = '20m'\n"
                + (random.nextBoolean()
                    ? "[[resolver.subnet]]\nprefix = '2001:db8:2::/64'\nzone = 'guest.home.arpa'"
                    : ""));
    MANUAL_RECORDS.forEach(site.dns::addManualRecord);
    site.lan.withIpv4();
    hosts =
        IntStream.range(0, 8)
            .mapToObj(
                i ->
                    site.host("")
                        .named(pick(NAMES), pick(List.of(NameSource.DHCP, NameSource.NODE_INFO))))
            .toList();
    site.start();
    for (int step = 0; step < 60; step++) {
      history.add(randomAction());
      site.advance(pick(List.of(0L, 5L, SECOND, 3 * SECOND, 10 * SECOND, MINUTE, 12 * MINUTE)));
    }
    site.dns.up = true;
    site.dns.afterUpdate = () -> null;
    if (!site.isRunning()) {
      site.start();
    }
    // A static address shows only when its host uses it.
    site.lan
        .hosts
        .values()
        .forEach(
            host ->
                host.ipv4.forEach(
                    own ->
                        site.lan.send(
                            Ipv4Packets.arp(
                                host.mac, Mac.BROADCAST, false, own, site.lan.ipv4(1)))));
    site.advance(HOUR);
    try {
      verify();
    } catch (AssertionError e) {
      throw new AssertionError(
          "seed " + seed + ": " + e.getMessage() + "\n" + String.join("\n", history), e);
    }
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private String randomAction() {
    SimulatedHost host = pick(hosts);
    SimulatedLink segment = pick(List.of(site.lan, site.secondLan));
    int choice = random.nextInt(20);
    if (choice < 8) {
      site.lan.leave(host);
      site.secondLan.leave(host);
      if (choice < 6) {
        segment.join(
            host,
            choice < 3 ? host.eui64(segment.prefix) : segment.address(0x10 + random.nextInt(4)));
        IpAddress own = segment.ipv4(20 + hosts.indexOf(host));
        if (segment == site.lan && choice % 2 == 0) {
          segment.lease(host, own, 86_400);
        } else if (segment == site.lan) {
          segment.addSilently(host, own);
          segment.send(Ipv4Packets.announcement(host.mac, own));
        }
      }
      return host.mac + (choice < 6 ? " joins " + segment.name : " leaves");
    }
    if (choice < 11) {
      host.name = pick(NAMES);
      Stream.of(site.lan, site.secondLan)
          .filter(
              link ->
                  link.hosts.containsKey(host.mac) && host.nameSources.contains(NameSource.DHCP))
          .forEach(link -> link.send(TestPackets.dhcp4(host.mac, host.name)));
      return host.mac + " is now " + host.name;
    }
    if (!site.isRunning()) {
      site.start();
      return "start";
    }
    return choice < 13 ? command(host) : injectFault();
  }

  private String command(SimulatedHost host) {
    int choice = random.nextInt(3);
    try {
      switch (choice) {
        case 0 ->
            site.admin().pin(host.mac, new HostLabel(pick(List.of("pi", "nas", "vault"))), false);
        case 1 -> site.admin().unpin(host.mac);
        default -> site.admin().forget(host.mac.toString());
      }
      site.disk.sync();
      return List.of("pin ", "unpin ", "forget ").get(choice) + host.mac;
    } catch (AdminCommandException e) {
      return "refused: " + e.getMessage();
    }
  }

  private String injectFault() {
    int choice = random.nextInt(8);
    switch (choice) {
      case 0, 1 -> site.dns.up = !site.dns.up;
      case 2 -> site.restart();
      case 3 -> site.crash();
      case 4 -> failNextUpdate(new SimulatedSite.Crash());
      case 5 -> failNextUpdate(new DnsServerException("unreachable", "the reply was lost"));
      case 6 -> loseState();
      default -> {
        site.dns.up = true;
        site.advance(10 * SECOND);
        // Only the journal of a running daemon can lead it to a PTR whose name is gone.
        site.dns.erase(
            record ->
                !site.dns.manualRecords.contains(record)
                    && record.getType() == Type.PTR
                    && random.nextBoolean());
      }
    }
    return List.of(
            "DNS toggles",
            "DNS toggles",
            "restart",
            "crash",
            "crash in the next update",
            "the next reply is lost",
            "state lost",
            "PTRs erased")
        .get(choice);
  }

  /** Only the state ties a name's change to its PTR's, so it is not lost between the two. */
  private void loseState() {
    boolean up = site.dns.up;
    site.dns.up = true;
    site.dns.afterUpdate = () -> null;
    site.advance(5 * SECOND);
    site.dns.up = up;
    site.loseState();
  }

  private void failNextUpdate(Exception failure) {
    site.dns.afterUpdate =
        () -> {
          site.dns.afterUpdate = () -> null;
          throw failure;
        };
  }

  private void verify() {
    List<NameRecords> entries = site.admin().entries();
    Set<String> expected = new TreeSet<>(MANUAL_RECORDS);
    for (NameRecords entry : entries) {
      String name = entry.name().toString(true);
      entry
          .addresses()
          .forEach(address -> expected.add(name + (address.isV4() ? " A " : " AAAA ") + address));
      entry.pointers().stream()
          .filter(address -> !address.equals(site.lan.address(0x10)))
          .forEach(address -> expected.add(address + " PTR " + name));
      assertThat(entry.owners())
          .as("the owners of %s", name)
          .hasSizeLessThanOrEqualTo(name.startsWith("router") ? 2 : 1);
    }
    assertThat(site.dns.lines(Type.A, Type.AAAA, Type.PTR, Type.CNAME))
        .containsExactlyInAnyOrderElementsOf(expected);
    assertThat(site.dns.lines(Type.DHCID).stream().map(line -> line.split(" ")[0]))
        .containsExactlyInAnyOrderElementsOf(
            entries.stream()
                .filter(entry -> !entry.isEmpty())
                .map(entry -> entry.name().toString(true))
                .toList());
    assertThat(site.dns.lines(Type.TXT))
        .allMatch(
            line ->
                entries.stream()
                    .anyMatch(
                        entry ->
                            line.replace("._rollcall", "")
                                    .startsWith(entry.name().toString(true) + " ")
                                && entry.owners().stream()
                                    .anyMatch(mac -> line.contains(MacDigest.of(mac).toString()))));
    assertThat(site.dns.journal).noneMatch(line -> line.matches("\\+(www|alias|nas-2)\\.home.*"));

    List<String> live =
        Stream.of(site.lan, site.secondLan)
            .flatMap(link -> link.hosts.values().stream())
            .flatMap(
                host ->
                    Stream.concat(host.addresses.stream(), host.ipv4.stream())
                        .filter(address -> !address.isLinkLocal())
                        .map(address -> host.mac + " " + address))
            .toList();
    assertThat(
            entries.stream()
                .filter(entry -> entry.source() != NameSource.SELF)
                .flatMap(
                    entry ->
                        entry.addresses().stream()
                            .map(address -> entry.owners().get(0) + " " + address)))
        .containsExactlyInAnyOrderElementsOf(live);
  }
}
