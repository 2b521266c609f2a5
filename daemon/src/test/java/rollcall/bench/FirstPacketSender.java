package rollcall.bench;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.Type;

/**
 * Looks a name up and sends its address one datagram, whenever a file called {@code go} appears.
 */
public final class FirstPacketSender {
  static final int PORT = 9;

  private FirstPacketSender() {}

  /** Takes a name of the node's own to warm up on, and the far one. */
  public static void main(String[] names) throws IOException {
    try (DatagramSocket socket = new DatagramSocket();
        DatagramSocket data = new DatagramSocket()) {
      IntStream.range(0, 500).forEach(i -> ZoneSerialPoller.ask(socket, 5300, names[0], Type.AAAA));
      while (true) {
        BenchmarkNetwork.awaitStartFile();
        Files.delete(Path.of("go"));
        Instant start = Instant.now();
        List<org.xbill.DNS.Record> found = ZoneSerialPoller.ask(socket, 5300, names[1], Type.AAAA);
        data.send(
            new DatagramPacket(
                new byte[1], 1, ((AAAARecord) found.get(found.size() - 1)).getAddress(), PORT));
        System.out.println(
            "asked " + (start.getEpochSecond() * 1_000_000 + start.getNano() / 1000));
      }
    }
  }
}
