package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.LabHost;
import rollcall.lab.LabMachine;
import rollcall.lab.LabProcess;
import rollcall.loop.Threads;
import rollcall.net.IpAddress;
import rollcall.net.ReverseName;

class CrashIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  @Test
  void aFewKillsUnderChurnLoseNoNameAndLeaveNoOrphan() {
    kill(6);
  }

  @Test
  @Tag("slow")
  void aHundredKillsUnderChurnLoseNoNameAndLeaveNoOrphan() {
    kill(100);
  }

  private void kill(int rounds) {
    // With no transfers, nothing but the state file can lead to an orphan.
    net.router.sh(
        "cp named.conf open.conf; sed -i 's/allow-transfer { key rollcall; }/allow-transfer { none;"
            + " }/' named.conf");
    net.router.sh("ip address add 192.0.2.1/24 dev br1");
    net.start("ipv4 = true\nsweep_interval = '1s'");
    net.nsupdate(
        "add crowd-3.home.arpa 300 TXT mine",
        "add www.home.arpa 300 AAAA 2001:db8::80",
        "add www.home.arpa 300 A 192.0.2.80");
    LabHost first = net.join("pi");
    net.expect("pi", first);
    LabHost second = net.join("pi");
    net.expect("pi-2", second);
    Stream.of(first, second).forEach(LabHost::stopDhcp4);
    LabMachine machine = net.lab.machine("crowd");
    net.lan.connect(machine, "eth0");
    machine.sh("echo 1 > /proc/sys/net/ipv6/conf/eth0/disable_ipv6; ip link set eth0 up");
    LabProcess simulator = RealNetwork.startMain(machine, HostChurnSimulator.class, "40");

    Random random = new Random(9);
    for (int round = 0; round < rounds; round++) {
      Threads.pause(random.nextInt(3500));
      net.rollcall.daemon().stop("KILL");
      if (round % 6 == 2) {
        net.bind.program().stop("TERM");
      } else if (round % 6 == 4) {
        net.bind.start();
      }
      net.rollcall.launch();
    }
    net.bind.program().stop("TERM");
    machine.write("calm", "");
    simulator.awaitReady(() -> simulator.log().contains("calm"));
    net.router.sh("cp open.conf named.conf");
    net.bind.start();

    Map<String, List<String>> truth =
        new HashMap<>(
            Map.of(
                "pi", List.of("2001:db8:1::5eff:fe10:1"),
                "pi-2", List.of("2001:db8:1::5eff:fe10:2"),
                "router", List.of("2001:db8:1::1", "192.0.2.1")));
    simulator
        .log()
        .lines()
        .filter(line -> line.startsWith("final"))
        .map(line -> line.split(" "))
        .forEach(
            words ->
                truth.put(
                    words[1].equals("crowd-3") ? "crowd-3-2" : words[1],
                    List.of(words[2], words[3])));
    List<String> expected =
        new ArrayList<>(
            List.of(
                "crowd-3.home.arpa. TXT",
                "www.home.arpa. AAAA 2001:db8::80",
                "www.home.arpa. A 192.0.2.80"));
    truth.forEach(
        (name, addresses) -> {
          String owner = name + ".home.arpa.";
          expected.addAll(List.of(owner + " DHCID", name + "._rollcall.home.arpa. TXT"));
          for (String address : addresses) {
            expected.add(owner + (address.contains(":") ? " AAAA " : " A ") + address);
            expected.add(ReverseName.of(IpAddress.parse(address).orElseThrow()) + " PTR " + owner);
          }
        });
    assertThat(truth).hasSize(43);
    Duration took =
        RealNetwork.eventually(
            () ->
                assertThat(
                        net.zone().stream().map(line -> line.replaceFirst("(TXT|DHCID) .*", "$1")))
                    .containsExactlyInAnyOrderElementsOf(expected));
    System.out.println("DNS was right " + took.toMillis() + " ms after BIND returned");
    assertThat(net.log("ERROR")).isEmpty();
    assertThat(net.log("pi")).noneMatch(line -> line.contains("removed"));
  }
}
