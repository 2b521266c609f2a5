package rollcall.serverless.aodv;

import rollcall.net.IpAddress;

/** What forwards the mesh's packets. */
public interface ForwardingPlane {
  /** Sets the route to one host, for which this node's packets get the given source. */
  void install(IpAddress destination, NextHop next, IpAddress source);

  /** Removes the route to one host. */
  void remove(IpAddress destination);

  /** Sends a packet as this node's own. */
  void send(IpPacket packet);
}
