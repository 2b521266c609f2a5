package rollcall.net;

import java.security.PublicKey;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Optional;
import rollcall.base.Sha256;

/** What one rollcall knows another by: the SHA-256 of its public key's SubjectPublicKeyInfo. */
public record KeyFingerprint(String hex) {
  private static final String PREFIX = "sha256:";

  /** The fingerprint of a key. */
  public static KeyFingerprint of(PublicKey key) {
    return new KeyFingerprint(HexFormat.of().formatHex(Sha256.of(key.getEncoded())));
  }

  /** Reads one in any letter case, with or without colons between its octets. */
  public static Optional<KeyFingerprint> parse(String text) {
    return Optional.of(text.toLowerCase(Locale.ROOT))
        .filter(lower -> lower.startsWith(PREFIX))
        .map(lower -> lower.substring(PREFIX.length()).replace(":", ""))
        .filter(digits -> digits.matches("[0-9a-f]{64}"))
        .map(KeyFingerprint::new);
  }

  @Override
  public String toString() {
    return PREFIX + hex;
  }
}
