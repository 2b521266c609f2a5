package rollcall.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static rollcall.sim.SimulatedSite.MINUTE;
import static rollcall.sim.SimulatedSite.SECOND;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import org.xbill.DNS.Type;
import rollcall.config.ConfigException;
import rollcall.net.Mac;
import rollcall.net.NameSource;

/**
 * Random lives of machines that change their MACs, have two cards or share a MAC, in which no name
 * ever leads to another machine's address.
 */
class IdentityChurnTest {
  private static final Mac EXTENDER = TestPackets.mac("00:00:5e:00:53:ee");
  private static final List<String> CARDS =
      List.of("phone", "phone", "tablet", "laptop", "laptop", "tv", "console", "printer");

  private final SimulatedHost[] cards = new SimulatedHost[CARDS.size()];

  /** Whose each address is or last was, by the number of the machine's first card. */
  private final Map<String, Integer> machineOf = new HashMap<>();

  private final List<String> history = new ArrayList<>();
  private Random random;
  private int serial;

  /** What differs between one daemon and an Agent with two Resolvers. */
  private record Site(
      SimulatedLink lan,
      SimulatedDnsServer dns,
      LongConsumer advance,
      Runnable restart,
      Optional<SimulatedSite> single) {}

  @Property(tries = 10, seed = "4361", shrinking = ShrinkingMode.OFF)
  void noNameLeadsToAnotherMachine(@ForAll long seed) throws ConfigException {
    runScenario(seed);
  }

  @net.jqwik.api.Tag("slow")
  @Property(tries = 150, seed = "7217", shrinking = ShrinkingMode.OFF)
  void norInManyMoreScenarios(@ForAll long seed) throws ConfigException {
    runScenario(seed);
  }

  private Site build() throws ConfigException {
    if (random.nextBoolean()) {
      SimulatedSite one = SimulatedSite.dualStack("ipv4 = true\nsweep_interval = '20s'");
      return new Site(one.lan, one.dns, one::advance, one::restart, Optional.of(one));
    }
    SimulatedMultiRouterSite two = new SimulatedMultiRouterSite("", random, true);
    return new Site(
        two.routers.get(0).lan,
        two.dns,
        two::advance,
        () -> {
          SimulatedMultiRouterSite.ResolverHost server = two.servers.get(random.nextInt(2));
          server.kill();
          server.start();
        },
        Optional.empty());
  }

  private void runScenario(long seed) throws ConfigException {
    random = new Random(seed);
    Arrays.fill(cards, null);
    machineOf.clear();
    history.clear();
    serial = 0;
    Site site = build();
    try {
      for (int step = 0; step < 30; step++) {
        long pause = List.of(8 * SECOND, 15 * SECOND, MINUTE, 3 * MINUTE).get(random.nextInt(4));
        history.add(act(site, random.nextInt(cards.length)) + ", " + pause);
        site.advance().accept(pause);
        assertNoneWasWrong(site.dns());
      }
      site.advance().accept(5 * MINUTE);
      for (SimulatedHost card : cards) {
        if (card != null && site.lan().hosts.containsKey(card.card)) {
          Stream.concat(card.ipv4.stream(), Stream.of(card.eui64(site.lan().prefix)))
              .forEach(
                  address ->
                      assertThat(site.dns().lines(Type.A, Type.AAAA))
                          .as("%s of %s", address, card.name)
                          .anyMatch(
                              line -> line.startsWith(card.name) && line.endsWith(" " + address)));
        }
      }
      site.single().ifPresent(one -> one.events.assertAgreesWith(one.admin()));
      site.dns().journal.clear();
      site.advance().accept(5 * MINUTE);
      assertThat(site.dns().journal).isEmpty();
    } catch (AssertionError e) {
      throw new AssertionError(
          "seed " + seed + ": " + String.join("; ", history) + e.getMessage(), e);
    }
  }

  private String act(Site site, int number) {
    SimulatedLink lan = site.lan();
    SimulatedHost before = cards[number];
    int choice = random.nextInt(10);
    if (choice == 0) {
      site.restart().run();
      return "restart";
    }
    if (choice < 3 && before != null && lan.hosts.containsKey(before.card)) {
      lan.lease(before, lan.ipv4(100 + number), 86_400);
      return number + " renews";
    }
    if (before != null) {
      lan.leave(before);
    }
    if (choice < 5) {
      return number + " leaves";
    }
    SimulatedHost card = newCard(number);
    cards[number] = card;
    int machine = number == 4 ? 3 : number;
    Stream.of(card.eui64(lan.prefix), lan.ipv4(100 + number))
        .forEach(address -> machineOf.put(address.toString(), machine));
    lan.lease(lan.join(card), lan.ipv4(100 + number), 86_400);
    return number + " joins as " + card.mac;
  }

  private SimulatedHost newCard(int number) {
    String name = CARDS.get(number);
    Mac factory = new Mac(0x00005f005300L + number + ((long) number << 32));
    SimulatedHost card =
        switch (name) {
          case "phone", "tablet" -> new SimulatedHost(new Mac(0x02005e100000L + ++serial));
          case "laptop" -> new SimulatedHost(factory).withDuid("0004aabbccdd", number);
          case "tv", "console" ->
              new SimulatedHost(EXTENDER, factory)
                  .withDuid("0004aabbcc0" + number, 1)
                  .named(name, NameSource.MDNS);
          default -> new SimulatedHost(factory);
        };
    return card.named(name, NameSource.DHCP);
  }

  /**
   * A phone may get the name of its absent twin, which nothing tells from itself, but never share
   * it.
   */
  private void assertNoneWasWrong(SimulatedDnsServer dns) {
    for (String line : dns.journal) {
      String[] words = line.split(" ");
      if (line.startsWith("+")
          && words[1].matches("A+")
          && machineOf.containsKey(words[2])
          && !line.startsWith("+host-")) {
        assertThat(line)
            .matches(
                "\\+"
                    + CARDS.get(machineOf.get(words[2]))
                    + (line.startsWith("+phone") ? "(-\\d+)?" : "")
                    + "\\.home.*");
      }
    }
    dns.journal.clear();
    Map<String, Set<Integer>> machines = new HashMap<>();
    dns.lines(Type.A, Type.AAAA).stream()
        .map(line -> line.split(" "))
        .filter(words -> machineOf.containsKey(words[2]))
        .forEach(
            words ->
                machines
                    .computeIfAbsent(words[0], name -> new HashSet<>())
                    .add(machineOf.get(words[2])));
    assertThat(machines.values()).as("%s", machines).allMatch(set -> set.size() == 1);
  }
}
