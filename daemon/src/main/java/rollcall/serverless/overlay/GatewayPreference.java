package rollcall.serverless.overlay;

import java.nio.ByteBuffer;
import rollcall.base.Sha256;
import rollcall.net.IpAddress;

/** How soon the admin wants a server to be a gateway (the draft's section 3). */
public enum GatewayPreference {
  PREFERRED(0),
  NORMAL(1),
  /** It is one only where its branch has too few others, as the branch would be cut off. */
  BARRED(2);

  private final int code;

  GatewayPreference(int code) {
    this.code = code;
  }

  /** Its number on the wire. */
  int code() {
    return code;
  }

  /** A server's rank: by preference, and then by the hash of its address. The lowest is best. */
  long rankOf(IpAddress address) {
    return (long) code << 61 | ByteBuffer.wrap(Sha256.of(address.toV6Bytes())).getLong() >>> 3;
  }
}
