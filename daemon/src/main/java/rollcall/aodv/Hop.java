package rollcall.aodv;

import rollcall.net.IpAddress;

/** A neighbour, and the link on which it is heard. */
public record Hop(String link, IpAddress address) {}
