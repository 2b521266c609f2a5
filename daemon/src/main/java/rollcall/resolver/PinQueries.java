package rollcall.resolver;

import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import rollcall.base.Text;
import rollcall.net.HostId;
import rollcall.net.HostLabel;
import rollcall.net.Mac;

/** Finds pins, and the cards that the admin means. It belongs to the Resolver's thread. */
public final class PinQueries {
  /**
   * A pin, and the hosts in the table that it applies to.
   *
   * @param configured whether it is from the configuration, and not from a command
   */
  public record PinView(Pin pin, boolean configured, List<HostView> hosts) {}

  private final HostTable table;
  private final AdminOperations admin;

  PinQueries(HostTable table, AdminOperations admin) {
    this.table = table;
    this.admin = admin;
  }

  /** Every pin, by name. */
  public List<PinView> all() {
    return table.pins.all().stream()
        .sorted(Comparator.comparing(pin -> pin.name().text()))
        .map(this::view)
        .toList();
  }

  private PinView view(Pin pin) {
    Stream<Host> hosts =
        Stream.concat(
            pin.macs().stream().flatMap(mac -> Stream.ofNullable(table.host(HostId.of(mac)))),
            pin.addresses().stream()
                .flatMap(address -> Stream.ofNullable(table.addressOwners.owner(address))));
    return new PinView(
        pin,
        pin.macs().stream().allMatch(table.pins::isConfigured),
        hosts.distinct().map(admin::view).toList());
  }

  /** The card of the one host with this name or address. */
  public Mac cardOf(String key) {
    List<Host> hosts = admin.find(key);
    if (hosts.size() > 1) {
      throw new AdminCommandException(
          Text.printable(key)
              + " stands for several cards; give one of "
              + hosts.stream().map(host -> host.mac().toString()).collect(Collectors.joining(", "))
              + ".",
          false);
    }
    if (!hosts.get(0).id.isFirst()) {
      throw new AdminCommandException(
          Text.printable(key)
              + " shares its MAC with another machine; pin its addresses in a [[resolver.host]].",
          false);
    }
    return hosts.get(0).mac();
  }

  /**
   * The card that this name is pinned to, seen or not; or else that of the host that is known so.
   */
  public Mac pinnedCardOf(String key) {
    Pin pin = HostLabel.typed(key, table.policy.zones()).map(table.pins::named).orElse(null);
    if (pin != null && pin.macs().isEmpty()) {
      throw new AdminCommandException(
          pin.name() + " is pinned in the configuration; change its [[resolver.host]] there.",
          false);
    }
    return pin == null ? cardOf(key) : pin.macs().get(0);
  }

  /** The hosts that have this label now, in any zone. */
  public List<HostId> holders(HostLabel label) {
    return table.policy.zones().stream()
        .flatMap(zone -> table.allocator.holders(label.in(zone)).stream())
        .map(assignment -> assignment.host.id)
        .distinct()
        .toList();
  }
}
