package rollcall.wire;

/** The Internet checksum (RFC 1071). */
public final class InternetChecksum {
  private InternetChecksum() {}

  /** That of a number and some parts, of which only the last may have an odd length. */
  public static short of(int start, byte[]... parts) {
    long sum = start;
    for (byte[] part : parts) {
      for (int i = 0; i < part.length; i++) {
        sum += Byte.toUnsignedInt(part[i]) << (i % 2 == 0 ? 8 : 0);
      }
    }
    while (sum >>> 16 != 0) {
      sum = (sum & 0xffff) + (sum >>> 16);
    }
    return (short) ~sum;
  }
}
