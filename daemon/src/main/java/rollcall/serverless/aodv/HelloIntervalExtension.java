package rollcall.serverless.aodv;

import java.nio.ByteBuffer;

/** The extension by which a hello says when the next one comes (RFC 3561, section 9.1). */
final class HelloIntervalExtension {
  private static final int TYPE = 1;

  /** The number that Wireshark knows it by. */
  private static final int DRAFT_TYPE = 2;

  /** Below this, a late hello could not be told from a lost one. */
  private static final long SHORTEST = 100;

  private static final long LONGEST =
      AodvParameters.MAX_ROUTE_LIFETIME / AodvParameters.ALLOWED_HELLO_LOSS;

  private HelloIntervalExtension() {}

  static AodvMessage.Extension of(long millis) {
    return new AodvMessage.Extension(TYPE, ByteBuffer.allocate(4).putInt((int) millis).array());
  }

  /** The interval that a hello gives, in milliseconds, or else the RFC's default. */
  static long in(AodvMessage.RouteReply hello) {
    return hello.extensions().stream()
        .filter(
            each -> (each.type() == TYPE || each.type() == DRAFT_TYPE) && each.value().length == 4)
        .mapToLong(each -> Integer.toUnsignedLong(ByteBuffer.wrap(each.value()).getInt()))
        .map(millis -> Math.max(SHORTEST, Math.min(LONGEST, millis)))
        .findFirst()
        .orElse(AodvParameters.HELLO_INTERVAL);
  }
}
