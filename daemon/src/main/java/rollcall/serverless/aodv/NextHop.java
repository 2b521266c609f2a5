package rollcall.serverless.aodv;

import rollcall.net.IpAddress;

/** A neighbour, and the link on which it is heard. */
public record NextHop(String link, IpAddress address) {}
