package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.SimulatedSite.MINUTE;
import static rollcall.sim.SimulatedSite.SECOND;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import org.xbill.DNS.Type;
import rollcall.net.IpAddress;
import rollcall.resolver.HostView;

/** Random faults of the DNS server beside a DHCP server, after which DNS must equal the table. */
class PublisherChurnTest {
  private static final List<String> NAMES = List.of("nas", "nas", "Office-PC", "tv", "www", "mail");
  private static final String BY_HAND = "www.home.arpa A 192.0.2.80";

  private Random random;
  private SimulatedSite site;
  private SimulatedDhcpServer dhcp;
  private List<ReportedHost> hosts;

  /** The leased addresses for which the DHCP server has written an A. */
  private final Map<ReportedHost, String> leases = new HashMap<>();

  private final List<String> history = new ArrayList<>();

  @Property(tries = 30, seed = "2317", shrinking = ShrinkingMode.OFF)
  void dnsEndsEqualToTheTableAndTheDhcpServersRecordsStay(@ForAll long seed) {
    random = new Random(seed);
    history.clear();
    leases.clear();
    String style = pick(List.of("dhcid", "dhcid-mac", "dhcid-as-sent", "txt"));
    site = SimulatedSite.running("");
    site.dns.knot = random.nextBoolean();
    site.dns.addManualRecord(BY_HAND);
    if (random.nextBoolean()) {
      site.dns.addManualRecord("*.home.arpa CNAME www.example");
    }
    dhcp = new SimulatedDhcpServer(site.dns, style);
    hosts = NAMES.stream().map(name -> new ReportedHost(site, name)).toList();
    try {
      for (int step = 0; step < 40; step++) {
        history.add(
            random.nextBoolean() ? changeHost(random.nextInt(hosts.size())) : changeServer());
        site.advance(pick(List.of(0L, SECOND, 4 * SECOND, 20 * SECOND)));
      }
      heal();
      site.advance(12 * MINUTE);
      verify();
    } catch (AssertionError e) {
      throw new AssertionError(
          "seed " + seed + ", " + style + ": " + e.getMessage() + "\n" + String.join("\n", history),
          e);
    }
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private String changeHost(int index) {
    ReportedHost host = hosts.get(index);
    String old = leases.remove(host);
    if (old != null) {
      site.dns.manualRecords.removeIf(
          record -> SimulatedDnsServer.show(record).endsWith(" A " + old));
      dhcp.release(host, old);
    }
    List<String> addresses = new ArrayList<>();
    if (random.nextInt(3) > 0) {
      addresses.add("2001:db8:3::" + (index + 1) + random.nextInt(2));
    }
    String leased = "192.0.2.1" + index + random.nextInt(2);
    int kind = random.nextInt(3);
    if (kind == 1) {
      addresses.add("192.0.2." + (index + 1) + random.nextInt(2));
    } else if (kind == 2) {
      addresses.add(leased);
      boolean oursAlready = site.dns.addressLines(leased).size() > 0;
      if (!oursAlready && dhcp.lease(host, leased)) {
        leases.put(host, leased);
        site.dns.manualRecords.add(SimulatedDnsServer.parse(host.name + ".home.arpa A " + leased));
      }
    }
    host.has(addresses.toArray(String[]::new));
    return host.name
        + " "
        + index
        + " has "
        + addresses
        + (leases.containsKey(host) ? " from the server" : "");
  }

  private String changeServer() {
    String change =
        pick(
            List.of(
                "heal",
                "heal",
                "heal",
                "bar A",
                "bar mail",
                "freeze",
                "behind",
                "down",
                "restart",
                "crash"));
    switch (change) {
      case "bar A" -> site.dns.barred = record -> record.getType() == Type.A;
      case "bar mail" -> site.dns.forbidden.add(TestPackets.name("mail.home.arpa"));
      case "freeze" -> {
        site.dns.catchUp();
        site.dns.refusing = true;
      }
      case "behind" -> {
        site.dns.refusing = false;
        site.dns.fallBehind();
      }
      case "down" -> site.dns.up = false;
      case "restart" -> site.restart();
      case "crash" -> {
        site.crash();
        site.start();
      }
      default -> heal();
    }
    return change;
  }

  private void heal() {
    site.dns.barred = record -> false;
    site.dns.forbidden.clear();
    site.dns.refusing = false;
    site.dns.up = true;
    site.dns.catchUp();
  }

  private void verify() {
    Set<String> expected = new TreeSet<>(Set.of(BY_HAND));
    leases.forEach(
        (host, address) ->
            expect(
                expected,
                host.name.toLowerCase(Locale.ROOT) + ".home.arpa",
                IpAddress.parse(address).orElseThrow()));
    for (HostView host : site.admin().hosts()) {
      for (HostView.AddressView address : host.addresses()) {
        if (address.name() != null) {
          expect(expected, address.name().toString(true), address.address());
        } else if (!address.address().isLinkLocal() && host.online()) {
          assertThat(address.reason()).contains("left to the DHCP server");
        }
      }
    }
    assertThat(site.dns.addressLines(""))
        .filteredOn(line -> !expected.contains(line))
        .as("records too many")
        .isEmpty();
    assertThat(expected)
        .filteredOn(line -> site.dns.addressLines(line).isEmpty())
        .as("records missing")
        .isEmpty();
    assertThat(site.everPublished("tv-2") || site.everPublished("office-pc-2"))
        .as("a second name with no rival")
        .isFalse();
    assertThat(site.problems()).isEmpty();
    site.dns.journal.clear();
    site.advance(12 * MINUTE);
    assertThat(site.dns.journal).isEmpty();
  }

  private static void expect(Set<String> lines, String name, IpAddress address) {
    lines.add(name + (address.isV4() ? " A " : " AAAA ") + address);
    // The DHCP server's PTR, which is expected first, stays even if we call the host otherwise.
    if (lines.stream().noneMatch(line -> line.startsWith(address + " PTR "))) {
      lines.add(address + " PTR " + name);
    }
  }
}
