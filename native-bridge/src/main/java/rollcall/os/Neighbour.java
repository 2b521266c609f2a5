package rollcall.os;

/** A row of the kernel's IPv6 neighbour table: the address's two halves and the MAC's 48 bits. */
public record Neighbour(int deviceIndex, long high, long low, long mac) {}
