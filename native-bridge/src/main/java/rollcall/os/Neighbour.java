package rollcall.os;

/**
 * A row of the kernel's neighbour tables: the address's two halves, with IPv4 mapped, and the MAC's
 * 48 bits.
 */
public record Neighbour(int deviceIndex, long high, long low, long mac) {}
