package rollcall.agent;

import rollcall.net.IpAddress;
import rollcall.net.Mac;

/** This machine's end of a watched link: its settings, its state in the kernel and its prefixes. */
final class LocalLinkEnd {
  final LinkSettings settings;
  final PublishablePrefixes prefixes;
  private InterfaceState state = InterfaceState.DOWN;

  LocalLinkEnd(LinkSettings settings, PublishablePrefixes prefixes) {
    this.settings = settings;
    this.prefixes = prefixes;
  }

  void onState(InterfaceState next) {
    state = next;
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
