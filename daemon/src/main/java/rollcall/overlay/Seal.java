package rollcall.overlay;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Optional;
import rollcall.net.IpAddress;
import rollcall.wire.Key;

/**
 * The nonce and HMAC that end each datagram. The HMAC covers both its addresses, so it is good
 * between those two alone.
 */
final class Seal {
  private static final byte[] PURPOSE = "rollcall overlay".getBytes(UTF_8);
  private static final int HMAC = 16;

  static final int LENGTH = Long.BYTES + HMAC;

  /** What a datagram with a good HMAC holds. */
  @SuppressWarnings("ArrayRecordComponent")
  record Opened(byte[] message, long nonce) {}

  private final javax.crypto.Mac hmac;

  Seal(Key key) {
    hmac = key.hmac();
  }

  byte[] close(IpAddress from, IpAddress to, byte[] message, long nonce) {
    ByteBuffer out = ByteBuffer.allocate(message.length + LENGTH).put(message).putLong(nonce);
    return out.put(sign(from, to, out.array())).array();
  }

  Optional<Opened> open(IpAddress from, IpAddress to, byte[] datagram) {
    int end = datagram.length - LENGTH;
    return end >= 0
            && MessageDigest.isEqual(
                sign(from, to, datagram),
                Arrays.copyOfRange(datagram, end + Long.BYTES, datagram.length))
        ? Optional.of(
            new Opened(Arrays.copyOf(datagram, end), ByteBuffer.wrap(datagram).getLong(end)))
        : Optional.empty();
  }

  private byte[] sign(IpAddress from, IpAddress to, byte[] datagram) {
    hmac.update(PURPOSE);
    hmac.update(from.toV6Bytes());
    hmac.update(to.toV6Bytes());
    hmac.update(datagram, 0, datagram.length - HMAC);
    return Arrays.copyOf(hmac.doFinal(), HMAC);
  }
}
