package rollcall.resolver;

import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import rollcall.base.KeyedQueues;
import rollcall.net.IpAddress;

/** Gives each address to one host at a time, should two links report it for different ones. */
final class AddressOwners {
  private final KeyedQueues<IpAddress, Host> claimants = new KeyedQueues<>();

  @Nullable Host owner(IpAddress address) {
    return claimants.first(address);
  }

  /**
   * Sets the addresses that a host has.
   *
   * @param onContested told of a host that owns one of them
   * @param onInherited told of a host that has become an owner because this one let go
   */
  void assign(
      Host host,
      List<IpAddress> addresses,
      Consumer<Host> onContested,
      Consumer<Host> onInherited) {
    List<IpAddress> before = host.registeredAddresses();
    if (before.equals(addresses)) {
      return;
    }
    host.onAddressesRegistered(addresses);
    for (IpAddress address : before) {
      if (!addresses.contains(address)) {
        boolean owned = host.equals(owner(address));
        claimants.remove(address, host);
        Host next = owner(address);
        if (owned && next != null) {
          onInherited.accept(next);
        }
      }
    }
    for (IpAddress address : addresses) {
      if (!before.contains(address)) {
        Host owner = claimants.add(address, host);
        if (owner != null) {
          onContested.accept(owner);
        }
      }
    }
  }
}
