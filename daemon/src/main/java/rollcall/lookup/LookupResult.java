package rollcall.lookup;

import org.jspecify.annotations.Nullable;
import rollcall.net.IpAddress;

/**
 * An answer, and where it came from.
 *
 * @param from null if it is this machine's own, or if nobody answered
 * @param hops null where the method does not tell
 */
public record LookupResult(
    DnsAnswer answer,
    LookupMethod method,
    @Nullable IpAddress from,
    @Nullable Integer hops,
    boolean cached) {
  /** One that no other machine gave. */
  public static LookupResult local(DnsAnswer answer, LookupMethod method) {
    return new LookupResult(answer, method, null, null, false);
  }

  /** It, with the answer changed. */
  public LookupResult with(DnsAnswer other) {
    return new LookupResult(other, method, from, hops, cached);
  }
}
