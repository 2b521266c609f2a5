package rollcall.net;

import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.Optional;

/** The digest by which DNS markers name a host without giving its MAC away at a glance. */
public record Owner(long digest) {
  /** The first 64 bits of the SHA-256 of the MAC's six octets. */
  public static Owner of(Mac mac) {
    return new Owner(ByteBuffer.wrap(Sha256.of(mac.toBytes())).getLong());
  }

  /** Reads 16 hex digits. */
  public static Optional<Owner> parse(String hex) {
    return hex.length() == 16 && hex.chars().allMatch(HexFormat::isHexDigit)
        ? Optional.of(new Owner(HexFormat.fromHexDigitsToLong(hex)))
        : Optional.empty();
  }

  @Override
  public String toString() {
    return HexFormat.of().toHexDigits(digest);
  }
}
