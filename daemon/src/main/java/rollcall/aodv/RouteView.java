package rollcall.aodv;

import java.util.List;
import rollcall.net.Ip;

/**
 * A route as commands show it.
 *
 * @param expiresIn milliseconds until it stops being valid or, after that, is forgotten
 */
public record RouteView(
    Ip destination,
    Hop next,
    int hops,
    int sequence,
    boolean valid,
    long expiresIn,
    List<Ip> precursors) {}
