package rollcall.serverless.aodv;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Consumer;

/** The packets that wait for one route. Past its limit, the oldest is dropped. */
final class PacketBuffer {
  static final int LIMIT = 64;

  private final Queue<IpPacket> packets = new ArrayDeque<>();

  void add(IpPacket packet) {
    if (packets.size() == LIMIT) {
      packets.remove();
    }
    packets.add(packet);
  }

  void forEach(Consumer<IpPacket> action) {
    packets.forEach(action);
  }
}
