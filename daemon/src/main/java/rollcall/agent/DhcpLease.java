package rollcall.agent;

import org.jspecify.annotations.Nullable;
import rollcall.net.DhcpIdentity;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/**
 * A row of a DHCP server's lease file.
 *
 * @param mac null where the server does not know it, as is usual in DHCPv6
 * @param address the leased one, of either version
 * @param name empty if the client gave none
 * @param identity null if the row has no client identifier or DUID
 * @param namedByServer whether the server answers DNS for the address itself, as dnsmasq does
 */
public record DhcpLease(
    @Nullable Mac mac,
    IpAddress address,
    String name,
    @Nullable DhcpIdentity identity,
    boolean namedByServer) {
  /** A lease of a server that answers no DNS for it. */
  public DhcpLease(
      @Nullable Mac mac, IpAddress address, String name, @Nullable DhcpIdentity identity) {
    this(mac, address, name, identity, false);
  }
}
