package rollcall.ans;

import java.nio.ByteBuffer;
import rollcall.loop.Recent;
import rollcall.loop.Schedule;
import rollcall.net.IpAddress;
import rollcall.net.Sha256;
import rollcall.wire.Datagram;

/** Tells a request from the copies of it that relays send on. */
final class Echoes {
  private static final int LIMIT = 8192;
  private static final long MEMORY = 5 * Requests.TIMEOUT;

  private record Request(IpAddress sender, int port, long digest) {}

  private record First(long at, int hopLimit) {}

  private final Schedule schedule;
  private final Recent<Request, First> heard;

  Echoes(Schedule schedule) {
    this.schedule = schedule;
    heard = new Recent<>(LIMIT, schedule::now);
  }

  /**
   * A sender that repeats its very bytes does so after its time-out, and they come no further than
   * before.
   */
  boolean isNew(Datagram datagram) {
    Request request =
        new Request(
            datagram.remote(),
            datagram.remotePort(),
            ByteBuffer.wrap(Sha256.of(datagram.payload())).getLong());
    First first = heard.get(request);
    if (first != null
        && (schedule.now() < first.at() + 9 * Requests.TIMEOUT / 10
            || datagram.hopLimit() < first.hopLimit())) {
      return false;
    }
    heard.put(request, new First(schedule.now(), datagram.hopLimit()), MEMORY);
    return true;
  }
}
