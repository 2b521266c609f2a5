package rollcall.net;

import org.jspecify.annotations.Nullable;

/** What a host's DHCPv4 and DHCPv6 servers know it by, as far as that has been seen. */
public record DhcpIdentities(@Nullable DhcpIdentity v4, @Nullable DhcpIdentity v6) {
  public static final DhcpIdentities UNKNOWN = new DhcpIdentities(null, null);

  /** This, with whatever the news knows put over it. */
  public DhcpIdentities with(DhcpIdentities update) {
    DhcpIdentities merged =
        new DhcpIdentities(update.v4 == null ? v4 : update.v4, update.v6 == null ? v6 : update.v6);
    return merged.equals(this) ? this : merged;
  }
}
