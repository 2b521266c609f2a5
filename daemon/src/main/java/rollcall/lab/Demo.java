package rollcall.lab;

import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import java.util.Set;

/** A router, BIND and six kinds of host, to show the whole job from DAD to {@code dig}. */
public final class Demo {
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private record Guest(String name, String about, LanHost host, int stableAddresses) {}

  private final PrintWriter out;

  private Demo(PrintWriter out) {
    this.out = out;
  }

  /** Runs it, and says whether every host got exactly its stable addresses and their PTRs. */
  public static boolean run(PrintWriter out) throws IOException {
    try (Lab lab = Lab.open()) {
      return new Demo(out).show(lab);
    }
  }

  private boolean show(Lab lab) {
    say("Building a LAN in network namespaces: a router with radvd, dnsmasq for DHCP, and BIND.");
    Machine router = lab.machine("router");
    Lan lan = new Lan(lab, router, 1);
    lan.serveDhcp();
    Bind bind = new Bind(router).start();
    String settings =
        """
        [agent]
        interfaces = ["br1"]

        [resolver.update]
        server = "[::1]:53"
        key_file = "tsig.key"
        """;
    say(
        "Starting rollcall on the router, with this configuration:\n\n"
            + settings.indent(4).replaceAll(" +\n", "\n"));
    Rollcall rollcall =
        new Rollcall(router, Rollcall.likeThisJvm("rollcall.cli.Main")).configure(settings).start();

    say("Six hosts join. None of them runs anything of ours.");
    List<Guest> guests = join(lan);
    guests.forEach(guest -> say("    %-12s %s".formatted(guest.name(), guest.about())));
    guests.forEach(guest -> guest.host().awaitStable(guest.stableAddresses()));
    boolean named =
        Shell.eventually(PATIENCE, () -> guests.stream().allMatch(guest -> isNamed(guest, bind)));

    say("\n$ rollcall hosts\n" + rollcall.run("hosts").orFail());
    for (Guest guest : guests) {
      dig(bind, guest.name() + ".home.arpa AAAA");
    }
    dig(bind, "-x " + guests.get(0).host().addresses(false).iterator().next());
    say(
        named
            ? "\nBIND has every host's stable addresses and their PTRs, and no temporary address."
            : "\n" + rollcall.daemon().log());
    say("Cleaning up.");
    return named;
  }

  private static List<Guest> join(Lan lan) {
    LanHost laptop = lan.host("laptop", "02:00:5e:10:00:02", LanHost.Addressing.PRIVATE);
    LanHost desktop = lan.host("desktop", "02:00:5e:10:00:03", LanHost.Addressing.PRIVATE);
    laptop.avahi();
    desktop.resolved();
    return List.of(
        new Guest(
            "printer",
            "an address made from its MAC; says \"PRINTER\" to DHCPv4",
            lan.host("printer", "02:00:5e:10:00:01", LanHost.Addressing.EUI64)
                .join()
                .dhcp4("PRINTER"),
            1),
        new Guest("laptop", "private addresses; runs Avahi", laptop.join(), 1),
        new Guest(
            "desktop",
            "private addresses; runs systemd-resolved, which speaks LLMNR",
            desktop.join(),
            1),
        new Guest(
            "alices-ipad",
            "private addresses; says \"Alice's iPad\" to DHCPv4",
            lan.host("tablet", "02:00:5e:10:00:04", LanHost.Addressing.PRIVATE)
                .join()
                .dhcp4("Alice's iPad"),
            1),
        new Guest(
            "nas",
            "SLAAC, and a DHCPv6 lease with a name",
            lan.host("nas", "02:00:5e:10:00:05", LanHost.Addressing.EUI64).join().dhcp6(),
            2),
        new Guest(
            "host-100006",
            "gives no name at all",
            lan.host("sensor", "02:00:5e:10:00:06", LanHost.Addressing.EUI64).join(),
            1));
  }

  private static boolean isNamed(Guest guest, Bind bind) {
    Set<String> stable = guest.host().addresses(false);
    return bind.dig(guest.name() + ".home.arpa AAAA").equals(stable)
        && stable.stream()
            .allMatch(
                address -> bind.dig("-x " + address).equals(Set.of(guest.name() + ".home.arpa.")));
  }

  private void dig(Bind bind, String arguments) {
    say("$ dig +short " + arguments + "\n" + String.join("\n", bind.dig(arguments)));
  }

  private void say(String text) {
    out.println(text);
    out.flush();
  }
}
