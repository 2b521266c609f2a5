/**
 * Bytes to messages and back: Ethernet, IP, neighbour discovery, MLD, Node Information, DHCP, mDNS
 * and LLMNR. It keeps no state and judges nothing but form.
 */
@NullMarked
package rollcall.wire;

import org.jspecify.annotations.NullMarked;
