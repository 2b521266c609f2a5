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

  /** Whether it is an IPv4 address that is watched here, and that another host can have. */
  boolean isOtherHostsIpv4(IpAddress address) {
    return settings.ipv4()
        && address.isV4()
        && address.isHostAddress()
        && !isOwn(address)
        && prefixes.all().stream()
            .anyMatch(
                prefix ->
                    prefix.contains(address)
                        && (prefix.hostBits() < 2
                            || !(address.equals(prefix.base()) || address.equals(prefix.last()))));
  }

  /**
   * Whether an IPv4 packet from this address can be from the link, as far as its subnets are known.
   */
  boolean mayBeNeighbour(IpAddress address) {
    return prefixes.contains(address)
        || settings.replay()
        || state.addresses().stream().anyMatch(own -> own.prefix().contains(address));
  }

  boolean isOtherHost(Mac mac) {
    return mac.isUnicast() && !isOwn(mac);
  }
}
