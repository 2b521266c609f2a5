package rollcall.resolver;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.net.Address;

/** Gives each address to one host at a time, should two links report it for different ones. */
final class AddressBook {
  private final Map<Address, List<Host>> claimants = new HashMap<>();

  @Nullable Host owner(Address address) {
    List<Host> hosts = claimants.get(address);
    return hosts == null ? null : hosts.get(0);
  }

  /**
   * Sets the addresses that a host has.
   *
   * @param onContested told of a host that owns one of them
   * @param onInherited told of a host that has become an owner because this one let go
   */
  void book(
      Host host, List<Address> addresses, Consumer<Host> onContested, Consumer<Host> onInherited) {
    List<Address> before = host.booked;
    host.booked = addresses;
    for (Address address : before) {
      if (!addresses.contains(address)) {
        boolean owned = host.equals(owner(address));
        List<Host> rest =
            claimants.computeIfPresent(
                address,
                (same, hosts) ->
                    hosts.size() == 1
                        ? null
                        : hosts.stream().filter(other -> !other.equals(host)).toList());
        if (owned && rest != null) {
          onInherited.accept(rest.get(0));
        }
      }
    }
    for (Address address : addresses) {
      if (!before.contains(address)) {
        List<Host> all =
            claimants.merge(
                address,
                List.of(host),
                (hosts, added) -> Stream.concat(hosts.stream(), added.stream()).toList());
        if (all.size() > 1) {
          onContested.accept(all.get(0));
        }
      }
    }
  }
}
