package rollcall.resolver;

import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import rollcall.net.IpAddress;

/** Gives each address to one host at a time, should two links report it for different ones. */
final class AddressBook {
  private final Queues<IpAddress, Host> claimants = new Queues<>();

  @Nullable Host owner(IpAddress address) {
    return claimants.first(address);
  }

  /**
   * Sets the addresses that a host has.
   *
   * @param onContested told of a host that owns one of them
   * @param onInherited told of a host that has become an owner because this one let go
   */
  void book(
      Host host,
      List<IpAddress> addresses,
      Consumer<Host> onContested,
      Consumer<Host> onInherited) {
    List<IpAddress> before = host.booked;
    if (before.equals(addresses)) {
      return;
    }
    host.booked = addresses;
    for (IpAddress address : before) {
      if (!addresses.contains(address)) {
        boolean owned = host.equals(owner(address));
        claimants.remove(address, host);
        Host heir = owner(address);
        if (owned && heir != null) {
          onInherited.accept(heir);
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
