package rollcall.leases;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/**
 * Reads the binary file of BusyBox's udhcpd: the date of writing in 8 octets, then for each lease
 * the seconds left (4), the address (4), the MAC (6), the name (20) and padding (2).
 */
final class UdhcpdLeaseParser {
  private static final int HEADER_SIZE = 8;
  private static final int ROW_SIZE = 36;
  private static final int NAME_SIZE = 20;

  private UdhcpdLeaseParser() {}

  /** The upper half of the date is zero until 2106, and no text starts so. */
  static boolean recognises(String octets) {
    return octets.startsWith("\0\0\0\0");
  }

  static List<LeaseRow> parse(String octets) throws IOException {
    if (octets.length() % ROW_SIZE != HEADER_SIZE) {
      throw new IOException(
          "it starts as udhcpd's file does, but is not made of rows of " + ROW_SIZE + " bytes");
    }
    ByteBuffer in = ByteBuffer.wrap(octets.getBytes(ISO_8859_1));
    long written = in.getLong();
    List<LeaseRow> rows = new ArrayList<>();
    while (in.hasRemaining()) {
      long left = Integer.toUnsignedLong(in.getInt());
      Optional<IpAddress> address = LeaseFields.address(take(in, 4));
      Optional<Mac> mac = LeaseFields.mac(LeaseFields.ETHERNET, take(in, 6)).filter(Mac::isUnicast);
      String name = name(take(in, NAME_SIZE));
      in.getShort();
      // A declined address keeps its row, with a MAC of zeros.
      if (left > 0 && mac.isPresent()) {
        LeaseRow.of(address, mac, name, null, written + left).ifPresent(rows::add);
      }
    }
    return rows;
  }

  /**
   * udhcpd cuts a name to fit, and writes a dot for each octet that it dislikes. A name whose first
   * label shows either is not the host's, and would outrank the true one.
   */
  private static String name(byte[] field) {
    String name = new String(field, ISO_8859_1).split("\0", 2)[0];
    int dot = name.indexOf('.');
    boolean altered =
        dot < 0 ? name.length() >= NAME_SIZE - 1 : dot == 0 || name.startsWith("..", dot);
    return altered ? "" : LeaseFields.name(name);
  }

  private static byte[] take(ByteBuffer in, int count) {
    byte[] octets = new byte[count];
    in.get(octets);
    return octets;
  }
}
