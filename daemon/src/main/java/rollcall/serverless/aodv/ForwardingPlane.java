package rollcall.serverless.aodv;

import rollcall.net.IpAddress;
import rollcall.net.Mac;

/** What forwards the mesh's packets. */
public interface ForwardingPlane {
  /** Sets the route to one host, for which this node's packets get the given source. */
  void install(IpAddress destination, NextHop next, IpAddress source);

  /** Removes the route to one host. */
  void remove(IpAddress destination);

  /** Gives a neighbour's MAC, so that packets need not wait for it to be looked up. */
  void addNeighbour(NextHop neighbour, Mac mac);

  /** Sends a packet as this node's own. */
  void send(IpPacket packet);
}
