package rollcall.overlay;

import java.nio.ByteBuffer;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Sha256;

/**
 * What is known of a member.
 *
 * @param rank the lower, the sooner it is a gateway
 * @param downSince {@link Timeline#NEVER} while it is thought to be up
 */
record Server(IpAddress address, long rank, List<Seat> seats, long downSince) {
  static Server up(IpAddress address, List<Seat> seats) {
    return new Server(address, rankOf(address), seats, Timeline.NEVER);
  }

  static long rankOf(IpAddress address) {
    return ByteBuffer.wrap(Sha256.of(address.toV6Bytes())).getLong() >>> 1;
  }

  boolean isUp() {
    return downSince == Timeline.NEVER;
  }

  Server with(List<Seat> others) {
    return new Server(address, rank, others, downSince);
  }

  Server since(long down) {
    return new Server(address, rank, seats, down);
  }

  /** The most labels that one of its zones shares with a name. */
  int shared(Dnsi name) {
    int most = 0;
    for (Seat seat : seats) {
      most = Math.max(most, seat.zone().shared(name));
    }
    return most;
  }

  /** The deepest of its zones that a name is in. */
  Optional<Seat> covering(Dnsi name) {
    return seats.stream()
        .filter(seat -> seat.zone().covers(name))
        .max(Comparator.comparingInt(seat -> seat.zone().depth()));
  }

  @Override
  public String toString() {
    return address + " (" + seats.get(0).zone() + ")";
  }
}
