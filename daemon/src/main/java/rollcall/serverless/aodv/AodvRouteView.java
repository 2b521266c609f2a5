package rollcall.serverless.aodv;

import java.util.List;
import rollcall.net.IpAddress;

/**
 * A route as commands show it.
 *
 * @param expiresIn milliseconds until it stops being valid or, after that, is forgotten
 */
public record AodvRouteView(
    IpAddress destination,
    NextHop nextHop,
    int hops,
    int sequence,
    boolean valid,
    long expiresIn,
    List<IpAddress> precursors) {}
