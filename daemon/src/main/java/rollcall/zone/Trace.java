package rollcall.zone;

import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.net.IpAddress;
import rollcall.net.Label;
import rollcall.net.Owner;

/** Something that the Publisher must remember across a crash, so as to leave no record behind. */
public sealed interface Trace {
  /** The name may have a marker for this owner that is ours to change. */
  record Marked(Name name, Owner owner) implements Trace {}

  /** The address may have this PTR, which we wrote or, if not {@code ours}, must leave alone. */
  record Pointed(IpAddress address, Name target, boolean ours) implements Trace {}

  /** The name has had a marker of no known host for this many milliseconds of running time. */
  record Stray(Name name, Owner owner, long waited) implements Trace {}

  /**
   * The admin's last word on a host, which Resolvers that share a zone pass to each other through
   * it.
   *
   * @param serial higher for a later one
   * @param pin null if the host has none
   */
  record Decree(Owner owner, long serial, @Nullable Label pin, boolean keep, boolean forgotten)
      implements Trace {}
}
