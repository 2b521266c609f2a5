package rollcall.wire;

import java.util.Arrays;
import java.util.StringJoiner;
import rollcall.base.Text;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/** Reads big-endian fields from a range of bytes, and never past its end. */
public final class ByteReader {
  private final byte[] bytes;
  private final int end;
  private int position;

  public ByteReader(byte[] bytes) {
    this(bytes, 0, bytes.length);
  }

  private ByteReader(byte[] bytes, int position, int end) {
    this.bytes = bytes;
    this.position = position;
    this.end = end;
  }

  public int remaining() {
    return end - position;
  }

  public boolean hasMore() {
    return position < end;
  }

  public void skip(int count) throws MalformedException {
    if (count < 0 || count > remaining()) {
      throw new MalformedException("cut short");
    }
    position += count;
  }

  /** The next bytes as a cursor of their own. */
  public ByteReader take(int count) throws MalformedException {
    skip(count);
    return new ByteReader(bytes, position - count, position);
  }

  /** A second cursor over what is left. */
  ByteReader copy() {
    return new ByteReader(bytes, position, end);
  }

  public byte[] bytes(int count) throws MalformedException {
    skip(count);
    return Arrays.copyOfRange(bytes, position - count, position);
  }

  public byte[] rest() throws MalformedException {
    return bytes(remaining());
  }

  public int u8() throws MalformedException {
    return (int) number(1);
  }

  public int u16() throws MalformedException {
    return (int) number(2);
  }

  public long u32() throws MalformedException {
    return number(4);
  }

  public long u64() throws MalformedException {
    return number(8);
  }

  public Mac mac() throws MalformedException {
    return new Mac(number(6));
  }

  public IpAddress address() throws MalformedException {
    return new IpAddress(u64(), u64());
  }

  IpAddress ipv4Address() throws MalformedException {
    return IpAddress.of(bytes(4));
  }

  /**
   * The first name in DNS form, as dotted text. DHCP and Node Information leave the final zero out
   * or double it, and the first name has nothing before it to point to.
   */
  String dottedName() throws MalformedException {
    StringJoiner name = new StringJoiner(".");
    int total = 0;
    while (hasMore()) {
      int length = u8();
      if (length == 0) {
        break;
      }
      total += length + 1;
      if (length > 63 || total > 255) {
        throw new MalformedException("bad label in a name");
      }
      name.add(Text.decode(bytes(length)));
    }
    return name.toString();
  }

  private long number(int size) throws MalformedException {
    skip(size);
    long value = 0;
    for (int i = position - size; i < position; i++) {
      value = value << 8 | Byte.toUnsignedInt(bytes[i]);
    }
    return value;
  }
}
