package rollcall.aodv;

import rollcall.net.Ip;

/** A neighbour, and the link on which it is heard. */
public record Hop(String link, Ip address) {}
