package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import rollcall.lab.LabHost;
import rollcall.lab.LabProcess;

/** Real DHCP servers of each style of guard, updating the same BIND. */
@Tag("slow")
class DhcpGuardIT {
  /** busybox's options for the usual client identifier, for none, and for one with a DUID. */
  private static final List<String> IDENTIFIERS =
      List.of("", "-C", "-C -x 61:ff000000010004aabbccddeeffNN");

  @RegisterExtension final RealNetwork net = new RealNetwork();

  private record Client(LabHost host, String name, String options) {
    Client ask(String... more) {
      host.dhcp4(
          name,
          Stream.concat(Stream.of(options.split(" ")), Stream.of(more))
              .filter(option -> !option.isEmpty())
              .toArray(String[]::new));
      return this;
    }

    String label() {
      return name.toLowerCase(Locale.ROOT);
    }
  }

  private List<Client> clients(String name, String number) {
    return IntStream.range(0, IDENTIFIERS.size())
        .mapToObj(
            i ->
                new Client(
                        net.host("a", LabHost.Addressing.EUI64).join(),
                        name + i,
                        IDENTIFIERS.get(i).replace("NN", number))
                    .ask())
        .toList();
  }

  private void startServer(String server) {
    if (server.equals("Kea")) {
      KeaServers.startDdns(net.router, "INFO");
      KeaServers.startDhcp(net.router, 4, "\"match-client-id\": false,");
      return;
    }
    net.router.write("dhcpd.leases", "");
    net.router.write(
        "dhcpd.conf",
        """
        authoritative;
        ping-check false;
        ddns-update-style %s;
        ddns-domainname "home.arpa.";
        include "%s";
        zone home.arpa. { primary 127.0.0.1; key rollcall; }
        zone 2.0.192.in-addr.arpa. { primary 127.0.0.1; key rollcall; }
        subnet 192.0.2.0 netmask 255.255.255.0 { range 192.0.2.100 192.0.2.199; }
        """
            .formatted(server, net.bind.keyFile()));
    net.router.sh("ip address replace 192.0.2.1/24 dev br1");
    LabProcess dhcpd =
        net.router.start(
            "dhcpd",
            "dhcpd",
            "-d",
            "--no-pid",
            "-cf",
            "dhcpd.conf",
            "-lf",
            net.router.path("dhcpd.leases").toString(),
            "br1");
    dhcpd.awaitReady(() -> dhcpd.log().contains("Server starting service"));
  }

  private Set<String> dig(Client client, String type) {
    return net.bind.dig(client.label() + ".home.arpa " + type);
  }

  private Set<String> guardOf(Client client) {
    return dig(client, "DHCID " + client.label() + ".home.arpa TXT");
  }

  private void expectBoth(Client client) {
    RealNetwork.eventually(() -> assertThat(dig(client, "A")).as(client.name()).hasSize(1));
    net.expect(client.label(), client.host());
  }

  @ParameterizedTest
  @CsvSource({"standard, dhcid-as-sent", "interim, txt", "Kea, dhcid-mac"})
  void theServersAAndOurAaaaShareANameInEitherOrder(String server, String style) {
    net.start("");
    List<Client> weFirst = clients("Office-PC", "01");
    weFirst.forEach(client -> net.expect(client.label(), client.host()));
    weFirst.forEach(client -> client.host().stopDhcp4());
    Set<String> uncorrected = guardOf(weFirst.get(0));

    // rollcall overhears these leases, but the server's records are there before its own.
    net.rollcall.daemon().signal("STOP");
    startServer(server);
    List<Client> serverFirst = clients("DESKTOP-AB", "02");
    serverFirst.forEach(
        client -> RealNetwork.eventually(() -> assertThat(dig(client, "A")).hasSize(1)));
    net.rollcall.daemon().signal("CONT");
    serverFirst.forEach(this::expectBoth);
    assertThat(net.log("are of the kind")).singleElement().asString().contains('"' + style + '"');

    RealNetwork.eventually(
        () -> assertThat(guardOf(weFirst.get(0))).hasSize(1).isNotEqualTo(uncorrected));
    weFirst.forEach(Client::ask);
    weFirst.forEach(this::expectBoth);

    Client released = serverFirst.get(0);
    Set<String> guard = guardOf(released);
    released
        .host()
        .machine()
        .sh(
            "busybox udhcpc -f -i eth0 -s ./udhcpc.sh -R -x hostname:"
                + released.name()
                + " > release.log 2>&1 & until grep -q obtained release.log; do sleep 0.1; done;"
                + " sleep 0.5; kill $!; wait");
    RealNetwork.eventually(() -> assertThat(dig(released, "A")).isEmpty());
    net.rollcall.daemon().stop("TERM");
    net.rollcall.start();
    released.host().machine().sh("ip address add 2001:db8:1::77/64 dev eth0");
    released.host().awaitStable(2);
    net.expect(released.label(), released.host());
    assertThat(guardOf(released)).isEqualTo(guard);
    expectBoth(released.ask());
    assertThat(net.zone()).noneMatch(line -> line.contains("-2."));
    assertThat(net.log("WARN")).isEmpty();
  }
}
