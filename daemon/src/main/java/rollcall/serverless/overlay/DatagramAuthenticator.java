package rollcall.serverless.overlay;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Optional;
import rollcall.net.IpAddress;
import rollcall.wire.TsigKey;

/**
 * The nonce and HMAC that end each datagram. The HMAC covers both its addresses, so it is good
 * between those two alone.
 */
final class DatagramAuthenticator {
  private static final byte[] HMAC_CONTEXT = "rollcall overlay".getBytes(UTF_8);
  private static final int HMAC_LENGTH = 16;

  static final int TRAILER_LENGTH = Long.BYTES + HMAC_LENGTH;

  /** What a datagram with a good HMAC holds. */
  @SuppressWarnings("ArrayRecordComponent")
  record Verified(byte[] message, long nonce) {}

  private final javax.crypto.Mac hmac;

  DatagramAuthenticator(TsigKey key) {
    hmac = key.hmac();
  }

  byte[] sign(IpAddress from, IpAddress to, byte[] message, long nonce) {
    ByteBuffer out =
        ByteBuffer.allocate(message.length + TRAILER_LENGTH).put(message).putLong(nonce);
    return out.put(computeHmac(from, to, out.array())).array();
  }

  Optional<Verified> verify(IpAddress from, IpAddress to, byte[] datagram) {
    int end = datagram.length - TRAILER_LENGTH;
    return end >= 0
            && MessageDigest.isEqual(
                computeHmac(from, to, datagram),
                Arrays.copyOfRange(datagram, end + Long.BYTES, datagram.length))
        ? Optional.of(
            new Verified(Arrays.copyOf(datagram, end), ByteBuffer.wrap(datagram).getLong(end)))
        : Optional.empty();
  }

  private byte[] computeHmac(IpAddress from, IpAddress to, byte[] datagram) {
    hmac.update(HMAC_CONTEXT);
    hmac.update(from.toV6Bytes());
    hmac.update(to.toV6Bytes());
    hmac.update(datagram, 0, datagram.length - HMAC_LENGTH);
    return Arrays.copyOf(hmac.doFinal(), HMAC_LENGTH);
  }
}
