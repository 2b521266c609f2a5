package rollcall.wire;

import rollcall.net.IpAddress;
import rollcall.net.Mac;

/**
 * A decoded frame. The addresses of ARP are those of its sender and its target.
 *
 * @param sender all zeros where the link layer names none
 * @param receiver all zeros where the link layer names none
 * @param vlan the innermost tag's id, or zero
 * @param onLink whether the packet cannot have been routed, so that the sender is its author
 */
public record Frame(
    Mac sender,
    Mac receiver,
    int vlan,
    IpAddress source,
    IpAddress destination,
    boolean onLink,
    Payload payload) {}
