package rollcall.net;

import org.jspecify.annotations.Nullable;

/** What a host's DHCPv4 and DHCPv6 servers know it by, as far as that has been seen. */
public record DhcpIdentities(@Nullable DhcpIdentity v4, @Nullable DhcpIdentity v6) {
  public static final DhcpIdentities UNKNOWN = new DhcpIdentities(null, null);

  /** These, with whatever the update knows put over them. */
  public DhcpIdentities with(DhcpIdentities update) {
    DhcpIdentities merged = new DhcpIdentities(latest(v4, update.v4), latest(v6, update.v6));
    return merged.equals(this) ? this : merged;
  }

  /** A message with no IAID in it does not make the known one unknown. */
  private static @Nullable DhcpIdentity latest(
      @Nullable DhcpIdentity known, @Nullable DhcpIdentity seen) {
    return seen == null
            || (known != null && seen.iaid() == DhcpIdentity.NO_IAID && seen.isSameClient(known))
        ? known
        : seen;
  }
}
