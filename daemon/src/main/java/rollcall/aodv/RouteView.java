package rollcall.aodv;

import java.util.List;
import rollcall.net.IpAddress;

/**
 * A route as commands show it.
 *
 * @param expiresIn milliseconds until it stops being valid or, after that, is forgotten
 */
public record RouteView(
    IpAddress destination,
    Hop next,
    int hops,
    int sequence,
    boolean valid,
    long expiresIn,
    List<IpAddress> precursors) {}
