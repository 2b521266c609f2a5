package rollcall.it;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import rollcall.net.IpAddress;
import rollcall.net.NameSource;
import rollcall.os.Capture;
import rollcall.sim.SimulatedHost;
import rollcall.sim.TestPackets;

/** Answers Node Information queries on eth0 as BSD does, which no Debian package offers. */
public final class NodeInfoResponder {
  private NodeInfoResponder() {}

  /** Takes the MAC and the name. */
  public static void main(String[] arguments) throws IOException {
    SimulatedHost host =
        new SimulatedHost(TestPackets.mac(arguments[0])).named(arguments[1], NameSource.NODE_INFO);
    try (Capture capture = Capture.open("eth0", "icmp6 and ip6[40] = 139")) {
      System.out.println("ready");
      capture.read(
          frame -> {
            host.addresses.clear();
            for (String line : Files.readAllLines(Path.of("/proc/net/if_inet6"))) {
              String[] fields = line.split(" +");
              IpAddress address = IpAddress.of(TestPackets.bytes(fields[0]));
              // Neither tentative nor temporary.
              if (fields[5].equals("eth0") && (Integer.parseInt(fields[4], 16) & 0x41) == 0) {
                host.addresses.add(address);
                host.linkLocal = address.isLinkLocal() ? address : host.linkLocal;
              }
            }
            for (byte[] reply : host.receive(frame)) {
              capture.send(reply);
            }
          });
    }
  }
}
