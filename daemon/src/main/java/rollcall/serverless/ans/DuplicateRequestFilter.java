package rollcall.serverless.ans;

import java.nio.ByteBuffer;
import rollcall.base.Sha256;
import rollcall.loop.ExpiringMap;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;
import rollcall.serverless.common.UdpDatagram;

/** Tells a request from the copies of it that relays send on. */
final class DuplicateRequestFilter {
  private static final int LIMIT = 8192;
  private static final long RETENTION_MILLIS = 5 * AnsPendingRequests.LLMNR_TIMEOUT;

  private record RequestKey(IpAddress sender, int port, long digest) {}

  private record FirstCopy(long at, int hopLimit) {}

  private final TimerGroup timers;
  private final ExpiringMap<RequestKey, FirstCopy> received;

  DuplicateRequestFilter(TimerGroup timers) {
    this.timers = timers;
    received = new ExpiringMap<>(LIMIT, timers::now);
  }

  /**
   * A sender that repeats its very bytes does so after its time-out, and they come no further than
   * before.
   */
  boolean isNew(UdpDatagram datagram) {
    RequestKey request =
        new RequestKey(
            datagram.remote(),
            datagram.remotePort(),
            ByteBuffer.wrap(Sha256.of(datagram.payload())).getLong());
    FirstCopy first = received.get(request);
    if (first != null
        && (timers.now() < first.at() + 9 * AnsPendingRequests.LLMNR_TIMEOUT / 10
            || datagram.hopLimit() < first.hopLimit())) {
      return false;
    }
    received.put(request, new FirstCopy(timers.now(), datagram.hopLimit()), RETENTION_MILLIS);
    return true;
  }
}
