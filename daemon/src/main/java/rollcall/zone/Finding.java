package rollcall.zone;

import org.jspecify.annotations.Nullable;
import rollcall.net.IpAddress;

/**
 * An answer, and where it came from.
 *
 * @param from null if it is this machine's own, or if nobody answered
 * @param hops null where the way does not tell
 */
public record Finding(
    Answer answer, Means means, @Nullable IpAddress from, @Nullable Integer hops, boolean cached) {
  /** One that no other machine gave. */
  public static Finding here(Answer answer, Means means) {
    return new Finding(answer, means, null, null, false);
  }

  /** It, with the answer changed. */
  public Finding with(Answer other) {
    return new Finding(other, means, from, hops, cached);
  }
}
