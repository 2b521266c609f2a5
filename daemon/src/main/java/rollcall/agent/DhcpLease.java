package rollcall.agent;

import org.jspecify.annotations.Nullable;
import rollcall.net.DhcpIdentity;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/**
 * A row of a DHCP server's lease file.
 *
 * @param mac null where the server does not know it, as is usual in DHCPv6
 * @param address null for a DHCPv4 lease
 * @param name empty if the client gave none
 */
public record DhcpLease(
    @Nullable Mac mac, @Nullable IpAddress address, String name, @Nullable DhcpIdentity identity) {}
