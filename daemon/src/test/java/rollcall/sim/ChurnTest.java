package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.Site.HOUR;
import static rollcall.sim.Site.MINUTE;
import static rollcall.sim.Site.SECOND;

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
import rollcall.net.Label;
import rollcall.net.NameSource;
import rollcall.net.Owner;
import rollcall.publish.ServerFault;
import rollcall.resolver.Refusal;
import rollcall.zone.Entry;

/** Random lives of hosts, daemon and server, after which DNS must equal the table. */
class ChurnTest {
  private static final List<String> NAMES =
      List.of("pi", "pi", "pi-2", "nas", "Smart Bulb", "www", "alias", "");
  private static final List<String> HAND_MADE =
      List.of(
          "www.home.arpa AAAA 2001:db8::80",
          "alias.home.arpa CNAME www.home.arpa",
          "nas-2.home.arpa A 192.0.2.7",
          "2001:db8:1::10 PTR mail.example");

  private Random random;
  private Site site;
  private List<FakeHost> hosts;
  private final List<String> story = new ArrayList<>();

  @Property(tries = 150, seed = "2136", shrinking = ShrinkingMode.OFF)
  void dnsEndsEqualToTheTable(@ForAll long seed) {
    live(seed);
  }

  @Tag("slow")
  @Property(tries = 3000, seed = "4701", shrinking = ShrinkingMode.OFF)
  void dnsEndsEqualToTheTableInManyMoreLives(@ForAll long seed) {
    live(seed);
  }

  private void live(long seed) {
    random = new Random(seed);
    story.clear();
    site =
        new Site(
            "sweep_interval = '1m'\n[resolver]\noffline_after = '10m'\nname_hold = '20m'\n"
                + (random.nextBoolean()
                    ? "[[resolver.subnet]]\nprefix = '2001:db8:2::/64'\nzone = 'guest.home.arpa'"
                    : ""));
    HAND_MADE.forEach(site.dns::byHand);
    hosts =
        IntStream.range(0, 8)
            .mapToObj(
                i ->
                    site.host("")
                        .named(pick(NAMES), pick(List.of(NameSource.DHCP, NameSource.NODE_INFO))))
            .toList();
    site.start();
    for (int step = 0; step < 60; step++) {
      story.add(act());
      site.pass(pick(List.of(0L, 5L, SECOND, 3 * SECOND, 10 * SECOND, MINUTE, 12 * MINUTE)));
    }
    site.dns.up = true;
    site.dns.afterUpdate = () -> null;
    if (!site.isRunning()) {
      site.start();
    }
    site.pass(HOUR);
    try {
      verify();
    } catch (AssertionError e) {
      throw new AssertionError(
          "seed " + seed + ": " + e.getMessage() + "\n" + String.join("\n", story), e);
    }
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private String act() {
    FakeHost host = pick(hosts);
    Segment segment = pick(List.of(site.lan, site.annex));
    int choice = random.nextInt(20);
    if (choice < 8) {
      site.lan.leave(host);
      site.annex.leave(host);
      if (choice < 6) {
        segment.join(
            host,
            choice < 3 ? host.eui64(segment.prefix) : segment.address(0x10 + random.nextInt(4)));
      }
      return host.mac + (choice < 6 ? " joins " + segment.name : " leaves");
    }
    if (choice < 11) {
      host.name = pick(NAMES);
      Stream.of(site.lan, site.annex)
          .filter(link -> link.hosts.containsKey(host.mac) && host.speaks.contains(NameSource.DHCP))
          .forEach(link -> link.send(Packets.dhcp4(host.mac, host.name)));
      return host.mac + " is now " + host.name;
    }
    if (!site.isRunning()) {
      site.start();
      return "start";
    }
    return choice < 13 ? command(host) : mishap();
  }

  private String command(FakeHost host) {
    int choice = random.nextInt(3);
    try {
      switch (choice) {
        case 0 -> site.desk().pin(host.mac, new Label(pick(List.of("pi", "nas", "vault"))), false);
        case 1 -> site.desk().unpin(host.mac);
        default -> site.desk().forget(host.mac.toString());
      }
      site.disk.sync();
      return List.of("pin ", "unpin ", "forget ").get(choice) + host.mac;
    } catch (Refusal e) {
      return "refused: " + e.getMessage();
    }
  }

  private String mishap() {
    int choice = random.nextInt(8);
    switch (choice) {
      case 0, 1 -> site.dns.up = !site.dns.up;
      case 2 -> site.restart();
      case 3 -> site.crash();
      case 4 -> failNextUpdate(new Site.Crash());
      case 5 -> failNextUpdate(new ServerFault("unreachable", "the reply was lost"));
      case 6 -> loseState();
      default -> {
        site.dns.up = true;
        site.pass(10 * SECOND);
        // Only the traces of a running daemon can lead it to a PTR whose name is gone.
        site.dns.erase(
            record ->
                !site.dns.handMade.contains(record)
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
    site.pass(5 * SECOND);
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
    List<Entry> entries = site.desk().entries();
    Set<String> expected = new TreeSet<>(HAND_MADE);
    for (Entry entry : entries) {
      String name = entry.name().toString(true);
      entry.addresses().forEach(address -> expected.add(name + " AAAA " + address));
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
                                    .anyMatch(mac -> line.contains(Owner.of(mac).toString()))));
    assertThat(site.dns.journal).noneMatch(line -> line.matches("\\+(www|alias|nas-2)\\.home.*"));

    List<String> live =
        Stream.of(site.lan, site.annex)
            .flatMap(link -> link.hosts.values().stream())
            .flatMap(
                host ->
                    host.addresses.stream()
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
