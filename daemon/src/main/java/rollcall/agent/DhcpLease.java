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
 */
public record DhcpLease(
    @Nullable Mac mac, IpAddress address, String name, @Nullable DhcpIdentity identity) {}
