package rollcall.bench;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Message;
import org.xbill.DNS.Record;
import org.xbill.DNS.SOARecord;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;
import rollcall.lab.BindServer;
import rollcall.loop.Threads;
import rollcall.sim.TestPackets;

/**
 * Prints the moments at which BIND's zones change, by their serials, which costs it next to
 * nothing.
 */
public final class ZoneSerialPoller {
  private ZoneSerialPoller() {}

  public static void main(String[] none) throws IOException {
    try (DatagramSocket socket = new DatagramSocket()) {
      IntStream.range(0, 2000).forEach(i -> sum(socket));
      System.out.println("ready");
      for (long before = 0; Threads.pause(10); ) {
        long now = sum(socket);
        if (now != before) {
          System.out.println("changed " + System.nanoTime());
        }
        before = now;
      }
    }
  }

  static long sum(DatagramSocket socket) {
    return Stream.of("home.arpa", BindServer.REVERSE_ZONE)
        .mapToLong(zone -> ((SOARecord) ask(socket, 53, zone, Type.SOA).get(0)).getSerial())
        .sum();
  }

  static List<Record> ask(DatagramSocket socket, int port, String name, int type) {
    try {
      byte[] query =
          Message.newQuery(Record.newRecord(TestPackets.name(name), type, DClass.IN)).toWire();
      socket.send(new DatagramPacket(query, query.length, InetAddress.getByName("::1"), port));
      DatagramPacket reply = new DatagramPacket(new byte[512], 512);
      socket.receive(reply);
      return new Message(Arrays.copyOf(reply.getData(), reply.getLength()))
          .getSection(Section.ANSWER);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
