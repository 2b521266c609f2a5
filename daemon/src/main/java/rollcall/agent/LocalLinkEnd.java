package rollcall.agent;

import java.util.List;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;

/** This machine's end of a watched link: its settings, its state in the kernel and its prefixes. */
final class LocalLinkEnd {
  final LinkSettings settings;
  final PublishablePrefixes prefixes;
  private final LinkSubnets subnets;
  private InterfaceState state = InterfaceState.DOWN;

  LocalLinkEnd(LinkSettings settings, PublishablePrefixes prefixes) {
    this.settings = settings;
    this.prefixes = prefixes;
    subnets = new LinkSubnets(prefixes);
  }

  void onState(InterfaceState next) {
    state = next;
  }

  List<IpPrefix> subnets() {
    return subnets.all(state);
  }

  /** The addresses from which hosts are asked to show the source that they prefer. */
  List<IpAddress> probeSources() {
    return subnets.sources(state);
  }

  void onHostAddress(IpAddress address) {
    subnets.onAddress(address);
  }

  boolean isRunning() {
    return state.running();
  }

  boolean isOwn(Mac mac) {
    return mac.equals(state.mac());
  }

  boolean isOwn(IpAddress address) {
    return state.owns(address);
  }

  boolean isOtherHost(Mac mac) {
    return mac.isUnicast() && !isOwn(mac);
  }
}
