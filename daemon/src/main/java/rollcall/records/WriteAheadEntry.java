package rollcall.records;

import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.MacDigest;

/** Something that the Publisher must remember across a crash, so as to leave no record behind. */
public sealed interface WriteAheadEntry {
  /** The name may have a marker for this owner that is ours to change. */
  record MarkerWritten(Name name, MacDigest owner) implements WriteAheadEntry {}

  /** The address may have this PTR, which we wrote or, if not {@code ours}, must leave alone. */
  record PtrSeen(IpAddress address, Name target, boolean ours) implements WriteAheadEntry {}

  /** The name has had a marker of no known host for this many milliseconds of running time. */
  record OrphanMarker(Name name, MacDigest owner, long waited) implements WriteAheadEntry {}

  /**
   * The name has a guard that a DHCP server wrote or relies on.
   *
   * @param digest of the guard's data
   * @param styles those that would give this guard; empty if that says nothing of the server
   * @param withA whether the server's A stands beside it
   */
  record ServerGuard(Name name, int digest, Set<DhcpGuardStyle> styles, boolean withA)
      implements WriteAheadEntry {}

  /** The DHCP server that updates the zone has been seen to guard its names in this style. */
  record LearntGuardStyle(Name zone, DhcpGuardStyle style) implements WriteAheadEntry {}

  /**
   * The admin's last word on a host, which Resolvers that share a zone pass to each other through
   * it.
   *
   * @param serial higher for a later one
   * @param pin null if the host has none
   */
  record AdminChange(
      MacDigest owner, long serial, @Nullable HostLabel pin, boolean keep, boolean forgotten)
      implements WriteAheadEntry {}
}
