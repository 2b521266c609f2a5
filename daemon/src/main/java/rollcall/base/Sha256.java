package rollcall.base;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** The one digest that rollcall's formats use. */
public final class Sha256 {
  private static final ThreadLocal<MessageDigest> DIGESTS = ThreadLocal.withInitial(Sha256::create);

  private Sha256() {}

  /** The digest of the parts, joined. */
  public static byte[] of(byte[]... parts) {
    MessageDigest digest = DIGESTS.get();
    for (byte[] part : parts) {
      digest.update(part);
    }
    return digest.digest();
  }

  private static MessageDigest create() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JVM has SHA-256", e);
    }
  }
}
