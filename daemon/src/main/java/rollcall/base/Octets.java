package rollcall.base;

/** Writes numbers in network order, where a {@code ByteBuffer} would cost more than the writing. */
public final class Octets {
  private Octets() {}

  /** Puts a number's last so many octets at an offset, and returns the array. */
  public static byte[] put(byte[] into, int offset, int count, long number) {
    for (int i = 0; i < count; i++) {
      into[offset + i] = (byte) (number >>> (8 * (count - 1 - i)));
    }
    return into;
  }
}
