/**
 * An AODV router (RFC 3561) for IPv6 and IPv4, and Engelstad's name resolution on top of it: one
 * flood finds both an address and the route to it.
 */
@NullMarked
package rollcall.serverless.aodv;

import org.jspecify.annotations.NullMarked;
