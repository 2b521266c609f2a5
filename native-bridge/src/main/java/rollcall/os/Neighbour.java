package rollcall.os;

/**
 * A row of the kernel's neighbour tables: the address's two halves, with IPv4 mapped, and the MAC's
 * 48 bits.
 *
 * @param reachableAgo milliseconds since the kernel last found it reachable; negative if it does
 *     not take it for reachable now
 */
public record Neighbour(int deviceIndex, long high, long low, long mac, long reachableAgo) {}
