package rollcall.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.util.List;
import java.util.stream.IntStream;
import rollcall.loop.Threads;
import rollcall.sim.TestPackets;

/**
 * Gives Kea DHCP-DDNS the simulated hosts' names, as its DHCPv6 server would, and never more than
 * its queue holds.
 */
public final class KeaDdnsRequestSender {
  private KeaDdnsRequestSender() {}

  /** Takes the number of hosts. */
  public static void main(String[] arguments) throws IOException {
    List<byte[]> requests =
        IntStream.range(0, Integer.parseInt(arguments[0]))
            .mapToObj(HostBurstSimulator::host)
            .map(
                host ->
                    """
                    {"change-type": 0, "forward-change": true, "reverse-change": true, "fqdn": "%s.home.arpa.", "ip-address": "%s",
                    "dhcid": "000201%064x", "lease-expires-on": "20990101000000", "lease-length": 300, "use-conflict-resolution": true}
                    """
                        .formatted(
                            host.name, host.eui64(HostBurstSimulator.PREFIX), host.mac.bits())
                        .getBytes(UTF_8))
            .toList();
    try (DatagramSocket socket = new DatagramSocket();
        DatagramSocket bind = new DatagramSocket()) {
      long base = ZoneSerialPoller.sum(bind);
      BenchmarkNetwork.awaitStartFile();
      System.out.println("usable " + System.nanoTime());
      for (int sent = 0; sent < requests.size(); sent++) {
        while (sent % 50 == 0 && sent - (ZoneSerialPoller.sum(bind) - base) / 2 > 100) {
          Threads.pause(10);
        }
        byte[] datagram =
            TestPackets.bytes(TestPackets.u16(requests.get(sent).length), requests.get(sent));
        socket.send(
            new DatagramPacket(
                datagram, datagram.length, InetAddress.getByName("127.0.0.1"), 53001));
      }
    }
  }
}
