package rollcall.net;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import rollcall.base.CompactMap;

/**
 * A host: its MAC, and which machine it is of those that share that MAC, as behind a Wi-Fi
 * extender. The first machine, which is nearly always the only one, has the number 0.
 *
 * @param bits the machine's number above the MAC's 48 bits
 */
public record HostId(long bits) implements Comparable<HostId>, CompactMap.Key {
  public static final int LAST_MACHINE = 0x7fff;
  private static final Pattern SPELLING = Pattern.compile("([^/]+)(?:/([1-9]\\d{0,4}))?");

  /** The first machine with this MAC. */
  public static HostId of(Mac mac) {
    return of(mac, 0);
  }

  /** The machine with this MAC and number. */
  public static HostId of(Mac mac, int machine) {
    return new HostId((long) machine << 48 | mac.bits());
  }

  /** Reads the form of {@link #toString}. */
  public static Optional<HostId> parse(String text) {
    Matcher parts = SPELLING.matcher(text);
    if (!parts.matches()) {
      return Optional.empty();
    }
    int machine = parts.group(2) == null ? 0 : Integer.parseInt(parts.group(2));
    return Mac.parse(parts.group(1))
        .filter(mac -> machine <= LAST_MACHINE)
        .map(mac -> of(mac, machine));
  }

  /** Its MAC. */
  public Mac mac() {
    return new Mac(bits & 0xffff_ffff_ffffL);
  }

  /** Its number among the machines with that MAC. */
  public int machine() {
    return (int) (bits >>> 48);
  }

  /** Whether it is the one that the MAC alone stands for. */
  public boolean isFirst() {
    return machine() == 0;
  }

  @Override
  public int compareTo(HostId other) {
    return Long.compareUnsigned(Long.rotateLeft(bits, 16), Long.rotateLeft(other.bits, 16));
  }

  @Override
  public long seededHash(long seed) {
    return CompactMap.mix(seed ^ bits);
  }

  // Written out, as a record's own are slow without the optimising compiler.
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof HostId that && bits == that.bits;
  }

  @Override
  public int hashCode() {
    return Long.hashCode(bits);
  }

  /** The MAC, and for a further machine a slash and its number. */
  @Override
  public String toString() {
    return isFirst() ? mac().toString() : mac() + "/" + machine();
  }
}
