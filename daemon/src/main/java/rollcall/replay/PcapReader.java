package rollcall.replay;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Reads pcap and pcapng, gzipped or not. libpcap is not used, as it refuses a file whose interfaces
 * differ in link type, and so that a replay needs nothing but Java.
 */
public final class PcapReader {
  private static final int PCAP_MICROS = 0xa1b2c3d4;
  private static final int PCAP_NANOS = 0xa1b23c4d;
  private static final int SECTION = 0x0a0d0d0a;
  private static final int BYTE_ORDER = 0x1a2b3c4d;
  private static final int INTERFACE = 1;
  private static final int OBSOLETE_PACKET = 2;
  private static final int SIMPLE_PACKET = 3;
  private static final int ENHANCED_PACKET = 6;
  private static final int IF_TSRESOL = 9;
  private static final int IF_TSOFFSET = 14;
  private static final int BLOCK_LIMIT = 16 << 20;
  private static final int INTERFACE_LIMIT = 65_536;

  /**
   * A frame, its LINKTYPE number, and its date in milliseconds since 1970.
   *
   * @param whole false if the capture kept only its start
   */
  @SuppressWarnings("ArrayRecordComponent") // Packets are never compared.
  public record Packet(long millis, int linkType, byte[] bytes, boolean whole) {}

  private record Source(int linkType, double millisATick, long offsetSeconds) {}

  private final InputStream in;
  private final List<Source> sources = new ArrayList<>();
  private final boolean blocks;
  private ByteOrder order = ByteOrder.BIG_ENDIAN;
  private long lastMillis;

  /**
   * Reads the file's header.
   *
   * @throws IOException if it is no capture
   */
  public PcapReader(InputStream raw) throws IOException {
    InputStream buffered = new BufferedInputStream(raw, 1 << 16);
    buffered.mark(2);
    boolean gzipped = buffered.read() == 0x1f && buffered.read() == 0x8b;
    buffered.reset();
    try {
      in = gzipped ? new GZIPInputStream(buffered, 1 << 16) : buffered;
      int magic = read(4).getInt();
      blocks = magic == SECTION;
      if (blocks) {
        section();
      } else {
        header(magic);
      }
    } catch (EOFException e) {
      throw new IOException("it is too short to be a pcap or pcapng file", e);
    }
  }

  /**
   * The next packet, or null at the end.
   *
   * @throws IOException if the file is cut short or damaged here; what came before stands
   */
  public @Nullable Packet next() throws IOException {
    try {
      while (true) {
        byte[] first = in.readNBytes(4);
        if (first.length == 0) {
          return null;
        }
        int word = whole(first, 4).getInt();
        Packet packet = blocks ? block(word) : record(Integer.toUnsignedLong(word));
        if (packet != null) {
          lastMillis = packet.millis();
          return packet;
        }
      }
    } catch (EOFException e) {
      throw new IOException("it is cut short", e);
    } catch (BufferUnderflowException | IndexOutOfBoundsException e) {
      throw new IOException("it is damaged", e);
    }
  }

  private void header(int magic) throws IOException {
    int plain = magic == PCAP_MICROS || magic == PCAP_NANOS ? magic : Integer.reverseBytes(magic);
    if (plain != PCAP_MICROS && plain != PCAP_NANOS) {
      throw new IOException("it is not a pcap or pcapng file");
    }
    order = plain == magic ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
    sources.add(new Source(read(20).getInt(16) & 0xffff, plain == PCAP_MICROS ? 1e-3 : 1e-6, 0));
  }

  private Packet record(long seconds) throws IOException {
    ByteBuffer header = read(12);
    Source source = sources.get(0);
    return new Packet(
        seconds * 1000 + (long) (header.getInt(0) * source.millisATick()),
        source.linkType(),
        bytes(read(header.getInt(4)), 0, header.getInt(4)),
        header.getInt(4) >= header.getInt(8));
  }

  private void section() throws IOException {
    order = ByteOrder.BIG_ENDIAN;
    ByteBuffer header = read(8);
    order = header.getInt(4) == BYTE_ORDER ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
    if (header.order(order).getInt(4) != BYTE_ORDER) {
      throw new IOException("it is damaged");
    }
    read(header.getInt(0) - 12);
    sources.clear();
  }

  private @Nullable Packet block(int type) throws IOException {
    if (type == SECTION) {
      section();
      return null;
    }
    int length = read(4).getInt();
    ByteBuffer body = read(length - 12);
    if (read(4).getInt() != length || sources.size() > INTERFACE_LIMIT) {
      throw new IOException("it is damaged");
    }
    return switch (type) {
      case INTERFACE -> {
        sources.add(source(body));
        yield null;
      }
      case ENHANCED_PACKET -> packet(sources.get(body.getInt(0)), body);
      case OBSOLETE_PACKET -> packet(sources.get(body.getChar(0)), body);
      case SIMPLE_PACKET ->
          new Packet(
              lastMillis,
              sources.get(0).linkType(),
              bytes(body, 4, Math.min(body.getInt(0), body.limit() - 4)),
              body.getInt(0) <= body.limit() - 4);
      default -> null;
    };
  }

  private static Source source(ByteBuffer body) {
    double millisATick = 1e-3;
    long offset = 0;
    for (int at = 8; at + 4 < body.limit(); at += 4 + ((body.getChar(at + 2) + 3) & ~3)) {
      if (body.getChar(at) == IF_TSRESOL) {
        int resolution = body.get(at + 4);
        millisATick = 1000 * Math.pow(resolution < 0 ? 2 : 10, -(resolution & 0x7f));
      } else if (body.getChar(at) == IF_TSOFFSET) {
        offset = body.getLong(at + 4);
      }
    }
    return new Source(body.getChar(0), millisATick, offset);
  }

  private static Packet packet(Source source, ByteBuffer body) {
    double ticks =
        Integer.toUnsignedLong(body.getInt(4)) * 0x1p32 + Integer.toUnsignedLong(body.getInt(8));
    return new Packet(
        Math.round(ticks * source.millisATick() + source.offsetSeconds() * 1e3),
        source.linkType(),
        bytes(body, 20, body.getInt(12)),
        body.getInt(12) >= body.getInt(16));
  }

  private static byte[] bytes(ByteBuffer buffer, int from, int length) {
    byte[] bytes =
        new byte[Objects.checkFromIndexSize(from, length, buffer.limit()) - from + length];
    buffer.get(from, bytes);
    return bytes;
  }

  private ByteBuffer read(int count) throws IOException {
    if (count < 0 || count > BLOCK_LIMIT) {
      throw new IOException("it is damaged");
    }
    return whole(in.readNBytes(count), count);
  }

  private ByteBuffer whole(byte[] bytes, int count) throws EOFException {
    if (bytes.length < count) {
      throw new EOFException();
    }
    return ByteBuffer.wrap(bytes).order(order);
  }
}
