package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import rollcall.lab.LabHost;
import rollcall.lab.LabProcess;
import rollcall.loop.Threads;

/**
 * Real machines that share a MAC, as behind a Wi-Fi extender. The bridge does not learn that MAC,
 * so both get its frames.
 */
@Tag("slow")
class SharedMacIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  /** A machine whose own card shows only in its DHCP client identifier. */
  private record Machine(String name, LabHost host, String clientId) {}

  private final List<Machine> machines = new CopyOnWriteArrayList<>();
  private LabProcess dnsmasq;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void eachHasItsOwnNameAndAddressesForGood(boolean ipv4) {
    dnsmasq = Dnsmasq.start(net, "");
    net.start(ipv4 ? Dnsmasq.LEASE_FILE_LISTED + "ipv4 = true" : "");
    new Scenarios(net)
        .start("DHCP names alone", () -> joinInTurn("den", 1, false))
        .start("with Avahi", () -> joinInTurn("attic", 2, true))
        .start("with Avahi, together", () -> joinTogether("shed", 3))
        .awaitAll();
    machines.forEach(machine -> expect(machine, ipv4));
    List<String> settled = ZoneJournal.changes(net);

    machines.forEach(this::lease);
    net.rollcall.daemon().stop("TERM");
    net.rollcall.start();
    machines.forEach(this::lease);
    // A newcomer takes longer to be named than the others take to be checked.
    net.expect("newcomer", net.join("newcomer"));

    for (Machine machine : machines) {
      expect(machine, ipv4);
      assertThat(ZoneJournal.everAt(net, machine.name() + ".*"))
          .as(machine.name())
          .isEqualTo(addressesOf(machine, ipv4));
    }
    assertThat(ZoneJournal.changes(net))
        .filteredOn(change -> !change.contains("newcomer"))
        .isEqualTo(settled);
  }

  private Machine behind(int extender, String name, int card) {
    LabHost host = net.lan.host(name, "00:00:5e:00:53:e" + extender, LabHost.Addressing.OPAQUE);
    host.machine()
        .sh(
            "echo 2001:db8::%d:%d > /proc/sys/net/ipv6/conf/eth0/stable_secret"
                .formatted(extender, card));
    net.router.sh("bridge link set dev " + host.port() + " learning off");
    Machine machine = new Machine(name, host, "0x3d:0100005f0053" + extender + card);
    machines.add(machine);
    return machine;
  }

  private void lease(Machine machine) {
    Dnsmasq.lease(dnsmasq, machine.host(), machine.name(), "-x", machine.clientId());
  }

  private void joinInTurn(String room, int extender, boolean avahi) {
    for (Machine machine :
        List.of(behind(extender, room + "-tv", 1), behind(extender, room + "-console", 2))) {
      machine.host().join();
      lease(machine);
      if (avahi) {
        machine.host().awaitStable(1);
        machine.host().startAvahi();
      }
      net.expect(machine.name(), machine.host());
      // With no other evidence, a DHCP name goes with the addresses that came at about its time.
      Threads.pause(avahi ? 0 : 10_000);
    }
  }

  private void joinTogether(String room, int extender) {
    List<Machine> both =
        List.of(behind(extender, room + "-tv", 1), behind(extender, room + "-console", 2));
    both.forEach(machine -> machine.host().join());
    both.forEach(this::lease);
    both.forEach(machine -> machine.host().awaitStable(1));
    both.forEach(machine -> machine.host().startAvahi());
    both.forEach(machine -> net.expect(machine.name(), machine.host()));
  }

  private static Set<String> addressesOf(Machine machine, boolean ipv4) {
    Set<String> addresses = new HashSet<>(machine.host().addresses(false));
    if (ipv4) {
      addresses.add(
          machine
              .host()
              .machine()
              .sh("ip -4 -brief address show dev eth0 | grep -o '192[0-9.]*'")
              .strip());
    }
    return addresses;
  }

  private void expect(Machine machine, boolean ipv4) {
    RealNetwork.eventually(
        () ->
            assertThat(net.bind.dig("%s.home.arpa AAAA %1$s.home.arpa A".formatted(machine.name())))
                .as(machine.name())
                .isEqualTo(addressesOf(machine, ipv4)));
  }
}
