package rollcall.bench;

import java.io.IOException;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import rollcall.it.BridgedRadioNetwork;
import rollcall.lab.LabHost;
import rollcall.lab.LabMachine;
import rollcall.lab.LabProcess;
import rollcall.lab.NamespaceLab;
import rollcall.loop.Threads;
import rollcall.serverless.sim.SimulatedAnsNetwork;

/** ANS over two hops, Avahi over one, and ANS in a large simulation. */
final class AnsBenchmark {
  private AnsBenchmark() {}

  static void measure() throws IOException {
    try (NamespaceLab lab = NamespaceLab.open()) {
      BridgedRadioNetwork medium = new BridgedRadioNetwork(lab, BenchmarkNetwork.LAUNCHER);
      for (int n = 1; n <= 3; n++) {
        medium
            .addMeshNode()
            .configure(settings(n) + (n == 3 ? "names = " + LookupTimer.names("x%d") : ""));
      }
      LabMachine asker = medium.nodes.get(0).machine();
      asker.sh("ip route add 2001:db8:a::3 via 2001:db8:a::2");
      medium.nodes.get(2).machine().sh("ip route add 2001:db8:a::1 via 2001:db8:a::2");
      medium.chain(0, 1, 2);
      BridgedRadioNetwork.start(medium.nodes);
      Threads.pause(10_000);
      LookupTimer.report("ANS over two hops", asker, "rollcall", "u1.adhoc", "x%d.adhoc");

      LabMachine neighbour = medium.nodes.get(1).machine();
      neighbour.write(
          "hosts",
          IntStream.range(0, LookupTimer.NAMES)
              .mapToObj(i -> "2001:db8:b::%d x%1$d.local\n".formatted(i))
              .collect(Collectors.joining()));
      avahi(neighbour, "n2");
      // The asker starts once the announcements are over, which it would have cached.
      Threads.pause(15_000);
      asker.write("hosts", "");
      avahi(asker, "n1");
      LookupTimer.report("Avahi over one hop", asker, "avahi", "n1.local", "x%d.local");
    }
    for (int tries : new int[] {1, 4}) {
      SimulatedAnsNetwork.Outcome seen = SimulatedAnsNetwork.measureLookups(200, 1000, 0.1, tries);
      Bench.print(
          "200 simulated nodes, 10%% loss, unicast sent up to %d times: %.1f%% found, %.0f frames a"
              + " look-up, %.1f hops, median %d ms",
          tries, 100 * seen.success(), seen.frames(), seen.hops(), seen.medianMillis());
    }
  }

  static String settings(int node) {
    return "[dns]\n[ans]\ninterfaces = ['wlan0']\nrelay = true\nuser_id = 'u" + node + "'\n";
  }

  private static void avahi(LabMachine machine, String name) {
    machine.write("avahi.conf", "[server]\nenable-dbus=no\nuse-ipv4=no\nhost-name=" + name + "\n");
    LabProcess avahi =
        machine.start(
            "avahi",
            "sh",
            "-ec",
            """
                mkdir -p upper/avahi work
            cp /etc/passwd /etc/group upper
            cp hosts upper/avahi
            mount -t overlay -o lowerdir=/etc,upperdir=upper,workdir=work etc /etc
                exec avahi-daemon --no-drop-root --no-chroot --no-rlimits -f "$PWD/avahi.conf"
            """);
    LabHost.awaitAvahi(avahi);
  }
}
