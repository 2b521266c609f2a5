package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.LabProcess;

class ListenerIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  private String dig(String arguments) {
    return net.router.sh("dig @::1 -p 5300 +tries=1 " + arguments);
  }

  @Test
  void withOnlyAnInterfaceItDoesTheJobOnItsOwnListener() {
    String rollcall = RealNetwork.LAUNCHER.get(0);
    LabProcess daemon =
        net.router.start("rollcall", rollcall, "run", "-i", "br1", "--state-dir", "state");
    daemon.awaitReady(
        () -> net.router.run("test", "-S", "/run/rollcall/control.sock").status() == 0);
    String address = net.join("NAS").awaitStable(1).iterator().next();

    RealNetwork.eventually(
        () -> assertThat(dig("+short nas.home.arpa AAAA")).isEqualTo(address + "\n"));
    assertThat(net.router.sh("dig @127.0.0.1 -p 5300 +tcp +short -x " + address))
        .isEqualTo("nas.home.arpa.\n");
    assertThat(dig("NaS.hOmE.aRpA AAAA"))
        .contains("flags: qr aa rd;", "udp: 1232")
        .containsPattern("NaS.hOmE.aRpA.\\s+300\\s+IN\\s+AAAA");
    assertThat(dig("+noedns nas.home.arpa A"))
        .contains("status: NOERROR", "ANSWER: 0, AUTHORITY: 1, ADDITIONAL: 0", "SOA");
    assertThat(dig("nobody.home.arpa AAAA")).contains("status: NXDOMAIN", "SOA");
    assertThat(dig("-x 2001:db8:1::dead")).contains("status: NXDOMAIN", "SOA");
    assertThat(dig("0.0.0.0.0.0.1.0.0.0.8.b.d.0.1.0.0.2.ip6.arpa PTR"))
        .contains("status: NOERROR", "ANSWER: 0");
    assertThat(dig("+short +tcp +keepopen home.arpa NS home.arpa SOA"))
        .startsWith("localhost.\nlocalhost. nobody.invalid. ");
    assertThat(dig("example.org AAAA")).contains("status: REFUSED", "flags: qr rd;");
    assertThat(dig("-x 2001:db8:2::1")).contains("status: REFUSED");
    assertThat(dig("+edns=1 +noednsnegotiation nas.home.arpa AAAA")).contains("status: BADVERS");
    assertThat(dig("+opcode=update home.arpa SOA")).contains("status: NOTIMP");
    assertThat(dig("+header-only")).contains("status: FORMERR");

    net.router.start(
        "dnsmasq",
        "dnsmasq",
        "--no-daemon",
        "--conf-file=/dev/null",
        "--no-resolv",
        "--port=5354",
        "--server=/home.arpa/::1#5300");
    RealNetwork.eventually(
        () -> assertThat(net.bind.dig("-p 5354 nas.home.arpa AAAA")).containsExactly(address));
    assertThat(net.router.sh(rollcall + " hosts"))
        .containsPattern("nas.home.arpa +" + address + " +02:00:5e:10:00:01 +dhcp +online");
    assertThat(daemon.stop("TERM")).isZero();
    assertThat(net.router.sh("ls -A /run/rollcall")).isEmpty();
  }
}
