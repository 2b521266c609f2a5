package rollcall.lab;

import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** A router, BIND and six kinds of host, to show the whole job from DAD to {@code dig}. */
public final class Demo {
  private static final Duration TIMEOUT = Duration.ofSeconds(30);

  private record DemoHost(String name, String description, LabHost host, int stableAddresses) {}

  private final PrintWriter out;

  private Demo(PrintWriter out) {
    this.out = out;
  }

  /** Runs it, and says whether every host got exactly its stable addresses and their PTRs. */
  public static boolean run(PrintWriter out) throws IOException {
    try (NamespaceLab lab = NamespaceLab.open()) {
      return new Demo(out).show(lab);
    }
  }

  private boolean show(NamespaceLab lab) {
    print("Building a LAN in network namespaces: a router with radvd, dnsmasq for DHCP, and BIND.");
    LabMachine router = lab.machine("router");
    LabLan lan = new LabLan(lab, router, 1);
    lan.serveDhcp();
    BindServer bind = new BindServer(router).start();
    String settings =
        """
        [agent]
        interfaces = ["br1"]
        ipv4 = true

        [resolver.update]
        server = "[::1]:53"
        key_file = "tsig.key"
        """;
    print(
        "Starting rollcall on the router, with this configuration:\n\n"
            + settings.indent(4).replaceAll(" +\n", "\n"));
    LabDaemon rollcall =
        new LabDaemon(router, LabDaemon.javaCommand("rollcall.cli.Main"))
            .configure(settings)
            .start();

    print("Six hosts join. None of them runs anything of ours.");
    List<DemoHost> demoHosts = join(lan);
    demoHosts.forEach(
        demoHost -> print("    %-12s %s".formatted(demoHost.name(), demoHost.description())));
    demoHosts.forEach(demoHost -> demoHost.host().awaitStable(demoHost.stableAddresses()));
    boolean named =
        CommandRunner.eventually(
            TIMEOUT, () -> demoHosts.stream().allMatch(demoHost -> isNamed(demoHost, bind)));

    print("\n$ rollcall hosts\n" + rollcall.run("hosts").orFail());
    for (DemoHost demoHost : demoHosts) {
      dig(bind, demoHost.name() + ".home.arpa AAAA");
      if (demoHost.host().ipv4Address().isPresent()) {
        dig(bind, demoHost.name() + ".home.arpa A");
      }
    }
    dig(bind, "-x " + demoHosts.get(0).host().addresses(false).iterator().next());
    dig(bind, "-x " + demoHosts.get(0).host().awaitIpv4());
    print(
        named
            ? "\nBIND has every host's stable addresses and their PTRs, and no temporary address."
            : "\n" + rollcall.daemon().log());
    print("Cleaning up.");
    return named;
  }

  private static List<DemoHost> join(LabLan lan) {
    LabHost laptop = lan.host("laptop", "02:00:5e:10:00:02", LabHost.Addressing.PRIVATE);
    LabHost desktop = lan.host("desktop", "02:00:5e:10:00:03", LabHost.Addressing.PRIVATE);
    laptop.withIpv4("192.0.2.20").startAvahi();
    desktop.startResolved();
    return List.of(
        new DemoHost(
            "printer",
            "an address made from its MAC; says \"PRINTER\" to DHCPv4",
            lan.host("printer", "02:00:5e:10:00:01", LabHost.Addressing.EUI64)
                .join()
                .dhcp4("PRINTER"),
            1),
        new DemoHost(
            "laptop", "private addresses and a fixed IPv4 one; runs Avahi", laptop.join(), 1),
        new DemoHost(
            "desktop",
            "private addresses; runs systemd-resolved, which speaks LLMNR",
            desktop.join(),
            1),
        new DemoHost(
            "alices-ipad",
            "private addresses; says \"Alice's iPad\" to DHCPv4",
            lan.host("tablet", "02:00:5e:10:00:04", LabHost.Addressing.PRIVATE)
                .join()
                .dhcp4("Alice's iPad"),
            1),
        new DemoHost(
            "nas",
            "SLAAC, and a DHCPv6 lease with a name",
            lan.host("nas", "02:00:5e:10:00:05", LabHost.Addressing.EUI64).join().dhcp6(),
            2),
        new DemoHost(
            "host-100006",
            "gives no name at all",
            lan.host("sensor", "02:00:5e:10:00:06", LabHost.Addressing.EUI64).join(),
            1));
  }

  private static boolean isNamed(DemoHost demoHost, BindServer bind) {
    Set<String> stable = demoHost.host().addresses(false);
    Set<String> ipv4 = demoHost.host().ipv4Address().map(Set::of).orElse(Set.of());
    return bind.dig(demoHost.name() + ".home.arpa AAAA").equals(stable)
        && bind.dig(demoHost.name() + ".home.arpa A").equals(ipv4)
        && Stream.concat(stable.stream(), ipv4.stream())
            .allMatch(
                address ->
                    bind.dig("-x " + address).equals(Set.of(demoHost.name() + ".home.arpa.")));
  }

  private void dig(BindServer bind, String arguments) {
    print("$ dig +short " + arguments + "\n" + String.join("\n", bind.dig(arguments)));
  }

  private void print(String text) {
    out.println(text);
    out.flush();
  }
}
