package rollcall.aodv;

import rollcall.net.IpAddress;
import rollcall.wire.IpPacket;

/** What forwards the mesh's packets. */
public interface Kernel {
  /** Sets the route to one host, for which this node's packets get the given source. */
  void install(IpAddress destination, Hop next, IpAddress source);

  /** Removes the route to one host. */
  void remove(IpAddress destination);

  /** Sends a packet as this node's own. */
  void send(IpPacket packet);
}
