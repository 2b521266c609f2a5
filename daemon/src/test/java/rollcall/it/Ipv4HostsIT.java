package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import rollcall.lab.LabHost;
import rollcall.lab.LabProcess;
import rollcall.loop.Threads;

/** Real hosts get their A and PTR records, and lose them when the address is no longer theirs. */
@Tag("slow")
class Ipv4HostsIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  private String port = "";

  private Set<String> dig(String question) {
    return net.bind.dig(port + question);
  }

  private void assertNamed(String name, String address) {
    assertThat(dig(name + ".home.arpa A")).as("the A of %s", name).containsExactly(address);
    assertThat(dig("-x " + address))
        .as("the PTR of %s", address)
        .containsExactly(name + ".home.arpa.");
  }

  private static void timed(String what, Runnable assertions) {
    System.out.println(what + ": " + RealNetwork.eventually(assertions).toMillis() + " ms");
  }

  private LabHost host(String name) {
    return net.host(name, LabHost.Addressing.EUI64);
  }

  @ParameterizedTest
  @ValueSource(strings = {"BIND", "listener"})
  void recordsFollowTheHostsAddresses(String server) {
    LabProcess dnsmasq = net.lan.serveDhcp();
    LabHost silent = host("silent").withoutIpv6().withIpv4("192.0.2.250").join();
    LabHost.awaitAvahi(silent.startAvahi("use-ipv6=no"));
    // Avahi announces itself three times in its first seconds.
    Threads.pause(4000);
    if (server.equals("BIND")) {
      net.start("ipv4 = true");
    } else {
      port = "-p 5300 ";
      net.rollcall.configure("[agent]\ninterfaces = ['br1']\nipv4 = true\n[dns]\n").start();
    }
    timed(server + ", silent Avahi host", () -> assertNamed("silent", "192.0.2.250"));

    LabHost laptop = host("a").join().dhcp4("laptop");
    String laptops = laptop.awaitIpv4();
    timed(server + ", dual-stack DHCP host", () -> assertNamed("laptop", laptops));
    Set<String> stable = laptop.awaitStable(1);
    timed(server + ", its AAAA", () -> assertThat(dig("laptop.home.arpa AAAA")).isEqualTo(stable));

    LabHost plug = host("b").withoutIpv6().join().dhcp4UntilReleased("plug");
    String plugs = plug.awaitIpv4();
    timed(server + ", IPv4-only DHCP host", () -> assertNamed("plug", plugs));

    LabHost files = host("files").withoutIpv6().withIpv4("192.0.2.30").join();
    NmbdServer.start(files);
    timed(server + ", nmbd", () -> assertNamed("files", "192.0.2.30"));

    plug.release();
    timed(server + ", release", () -> assertThat(dig("plug.home.arpa A -x " + plugs)).isEmpty());

    silent.withIpv4("192.0.2.251");
    timed(
        server + ", move by hand",
        () -> {
          assertNamed("silent", "192.0.2.251");
          assertThat(dig("-x 192.0.2.250")).isEmpty();
        });

    // A server that has lost its leases grants whatever is asked for.
    dnsmasq.stop("KILL");
    net.router.sh("rm dnsmasq.leases dnsmasq.log");
    dnsmasq = net.lan.serveDhcp();
    laptop.dhcp4("laptop", "-r", "192.0.2.101");
    timed(
        server + ", move by DHCP",
        () -> {
          assertNamed("laptop", "192.0.2.101");
          assertThat(dig("-x " + laptops)).isEmpty();
        });

    dnsmasq.stop("KILL");
    net.router.sh("rm dnsmasq.leases dnsmasq.log");
    net.lan.serveDhcp();
    host("c").withoutIpv6().join().dhcp4("camera", "-r", "192.0.2.101").awaitIpv4();
    timed(
        server + ", lease passed on",
        () -> {
          assertNamed("camera", "192.0.2.101");
          assertThat(dig("laptop.home.arpa A")).isEmpty();
        });

    // Both former holders still use their addresses.
    for (LabHost former : List.of(plug, laptop)) {
      former.machine().sh("busybox arping -c 2 -I eth0 192.0.2.1");
    }
    assertNamed("camera", "192.0.2.101");
    assertThat(dig("plug.home.arpa A laptop.home.arpa A office.home.arpa A -x " + plugs)).isEmpty();
    assertThat(dig("laptop.home.arpa AAAA")).isEqualTo(stable);
    assertThat(net.log("WARN")).isEmpty();
  }

  @Test
  void withIpv4UnsetNamesStillComeOverIt() {
    net.router.sh("ip address add 192.0.2.1/24 dev br1");
    LabHost avahi = host("printer").withIpv4("192.0.2.9").join();
    LabHost samba = host("files").withIpv4("192.0.2.30").join();
    LabHost ipv4Only = host("plug").withoutIpv6().withIpv4("192.0.2.40").join();
    NmbdServer.start(samba);
    avahi.awaitStable(1);
    LabHost.awaitAvahi(avahi.startAvahi("use-ipv6=no"));
    Threads.pause(4000);
    net.start("");
    LabHost.awaitAvahi(ipv4Only.startAvahi("use-ipv6=no"));
    net.expect("printer", avahi);
    net.expect("files", samba);
    assertThat(net.zone()).noneMatch(line -> line.contains(" A ") || line.contains("plug"));
    assertThat(net.rollcall.run("hosts").orFail())
        .contains(avahi.mac())
        .doesNotContain(ipv4Only.mac(), "192.0.2.");
  }
}
