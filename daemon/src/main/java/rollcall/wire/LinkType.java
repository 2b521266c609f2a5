package rollcall.wire;

import java.util.Arrays;
import java.util.Optional;

/** The link-layer headers that rollcall reads, with their numbers in capture files. */
public enum LinkType {
  ETHERNET(1),
  /** IP with no header before it, and so with no MAC. */
  RAW(101),
  COOKED_V1(113),
  RAW_IPV6(229),
  COOKED_V2(276);

  private final int number;

  LinkType(int number) {
    this.number = number;
  }

  /** The type with this LINKTYPE number. */
  public static Optional<LinkType> of(int number) {
    return Arrays.stream(values()).filter(type -> type.number == number).findFirst();
  }
}
