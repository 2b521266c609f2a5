package rollcall.net;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** The one digest that rollcall's formats use. */
public final class Sha256 {
  private Sha256() {}

  /** The digest of the parts, joined. */
  public static byte[] of(byte[]... parts) {
    try {
      MessageDigest digest = MessageDigest.getInstance("SHA-256");
      for (byte[] part : parts) {
        digest.update(part);
      }
      return digest.digest();
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JVM has SHA-256", e);
    }
  }
}
