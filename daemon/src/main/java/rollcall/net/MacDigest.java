package rollcall.net;

import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.Optional;
import rollcall.base.Sha256;

/** The digest by which DNS markers name a host without giving its MAC away at a glance. */
public record MacDigest(long digest) {
  /** The first 64 bits of the SHA-256 of the MAC's six octets. */
  public static MacDigest of(Mac mac) {
    return new MacDigest(ByteBuffer.wrap(Sha256.of(mac.toBytes())).getLong());
  }

  /** Reads 16 hex digits. */
  public static Optional<MacDigest> parse(String hex) {
    return hex.length() == 16 && hex.chars().allMatch(HexFormat::isHexDigit)
        ? Optional.of(new MacDigest(HexFormat.fromHexDigitsToLong(hex)))
        : Optional.empty();
  }

  @Override
  public String toString() {
    return HexFormat.of().toHexDigits(digest);
  }
}
