package rollcall.wire;

import java.util.Arrays;
import java.util.Optional;

/** What a capture puts before an 802.11 frame, with its link type's number in capture files. */
public enum RadioHeader {
  NONE(105, "802.11"),
  PRISM(119, "802.11 with Prism"),
  RADIOTAP(127, "802.11 with radiotap"),
  AVS(163, "802.11 with AVS"),
  PPI(192, "PPI");

  private static final int AVS_MAGIC = 0x8021100;
  private static final int RADIOTAP_HAS_TIMER = 1;
  private static final int RADIOTAP_HAS_FLAGS = 2;
  private static final int RADIOTAP_FCS = 0x10;
  private static final int RADIOTAP_PADDED = 0x20;
  private static final int RADIOTAP_BAD_FCS = 0x40;
  private static final int PPI_ALIGNED = 1;
  private static final int PPI_80211_COMMON = 2;
  private static final int PPI_FCS = 1;
  private static final int PPI_BAD_FCS_OR_PHY_ERROR = 0xc;

  /**
   * What the header says of the frame after it.
   *
   * @param linkType 802.11's, but PPI can hold any
   * @param padded whether the body was moved to a multiple of four octets
   */
  record Facts(int linkType, boolean hasFcs, boolean padded, boolean damaged) {}

  private final int number;
  private final String title;

  RadioHeader(int number, String title) {
    this.number = number;
    this.title = title;
  }

  /** The header of the link type with this LINKTYPE number. */
  public static Optional<RadioHeader> of(int number) {
    return Arrays.stream(values()).filter(header -> header.number == number).findFirst();
  }

  /** The link type's name, for messages. */
  public String title() {
    return title;
  }

  /** Reads past the header. */
  Facts read(ByteReader in) throws MalformedException {
    return switch (this) {
      case NONE -> plain();
      case PRISM, AVS -> prismOrAvs(in);
      case RADIOTAP -> radiotap(in);
      case PPI -> ppi(in);
    };
  }

  private static Facts plain() {
    return new Facts(NONE.number, false, false, false);
  }

  /** Drivers write AVS under Prism's number too, and Prism in their own byte order. */
  private static Facts prismOrAvs(ByteReader in) throws MalformedException {
    boolean avs = in.u32() >>> 4 == AVS_MAGIC;
    int length = (int) in.u32();
    in.skip((avs || length >>> 16 == 0 ? length : Integer.reverseBytes(length)) - 8);
    return plain();
  }

  private static Facts radiotap(ByteReader in) throws MalformedException {
    if (in.u16() >> 8 != 0) {
      throw new MalformedException("unknown radiotap version");
    }
    int length = little16(in);
    ByteReader fields = in.take(length - 4);
    int present = little32(fields);
    // A word's top bit announces another.
    for (int word = present; word < 0; ) {
      word = little32(fields);
    }
    if ((present & RADIOTAP_HAS_TIMER) != 0) {
      fields.skip(((fields.remaining() - length) & 7) + Long.BYTES);
    }
    int flags = (present & RADIOTAP_HAS_FLAGS) == 0 ? 0 : fields.u8();
    return new Facts(
        NONE.number,
        (flags & RADIOTAP_FCS) != 0,
        (flags & RADIOTAP_PADDED) != 0,
        (flags & RADIOTAP_BAD_FCS) != 0);
  }

  private static Facts ppi(ByteReader in) throws MalformedException {
    boolean aligned = (in.u16() & PPI_ALIGNED) != 0;
    ByteReader fields = in.take(little16(in) - 4);
    int linkType = little32(fields);
    int flags = 0;
    while (fields.remaining() >= 4) {
      int type = little16(fields);
      int length = little16(fields);
      ByteReader field = fields.take(length);
      fields.skip(aligned ? Math.min(fields.remaining(), -length & 3) : 0);
      if (type == PPI_80211_COMMON) {
        field.skip(Long.BYTES);
        flags = little16(field);
      }
    }
    return new Facts(
        linkType, (flags & PPI_FCS) != 0, false, (flags & PPI_BAD_FCS_OR_PHY_ERROR) != 0);
  }

  static int little16(ByteReader in) throws MalformedException {
    return Character.reverseBytes((char) in.u16());
  }

  static int little32(ByteReader in) throws MalformedException {
    return Integer.reverseBytes((int) in.u32());
  }
}
