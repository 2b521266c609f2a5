package rollcall.net;

import org.jspecify.annotations.Nullable;

/** What a host's DHCPv4 and DHCPv6 servers know it by, as far as that has been seen. */
public record DhcpClient(@Nullable DhcpIdentity v4, @Nullable DhcpIdentity v6) {
  public static final DhcpClient UNKNOWN = new DhcpClient(null, null);

  /** This, with whatever the news knows put over it. */
  public DhcpClient with(DhcpClient news) {
    DhcpClient merged =
        new DhcpClient(news.v4 == null ? v4 : news.v4, news.v6 == null ? v6 : news.v6);
    return merged.equals(this) ? this : merged;
  }
}
