package rollcall.resolver;

import static java.util.Objects.requireNonNull;

import java.net.IDN;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.TextParseException;
import rollcall.loop.Timeline;
import rollcall.net.Address;
import rollcall.net.Label;
import rollcall.net.Mac;
import rollcall.net.Text;
import rollcall.report.Order;
import rollcall.zone.Entry;

/** What the admin's commands do with the table. It belongs to the Resolver's thread. */
public final class Desk {
  private final Table table;
  private final Timeline timeline;

  Desk(Table table, Timeline timeline) {
    this.table = table;
    this.timeline = timeline;
  }

  /** Every host, in no particular order. */
  public List<HostView> hosts() {
    return table.hosts().stream().map(this::view).toList();
  }

  /** How many hosts there are. */
  public record Census(int online, int offline) {}

  /** Counts the hosts. */
  public Census census() {
    int online = (int) table.hosts().stream().filter(Host::isOnline).count();
    return new Census(online, table.hosts().size() - online);
  }

  /** Every name that is held, in no particular order. */
  public List<Entry> entries() {
    return table.seating.announcer().entries().toList();
  }

  /** The host with this name, MAC or address. */
  public HostView show(String key) {
    return view(find(key).get(0));
  }

  /** Gives a MAC a name for good, whether or not it has been seen. */
  public void pin(Mac mac, Label name, boolean keep) {
    Pin before = table.pins.of(mac);
    Pin pin = new Pin(name, List.of(mac), List.of(), keep);
    refuseIfConfigured(mac);
    if (!table.pins.add(mac, pin)) {
      Pin other = requireNonNull(table.pins.named(name));
      throw new Refusal(
          name
              + " is already pinned to "
              + (other.macs().isEmpty() ? other.addresses() : other.macs()).get(0)
              + "; remove that pin first.",
          false);
    }
    table.pinChanged(mac, Optional.of(pin));
    repin(mac, before, "pinned");
    table.seating.repin(name);
    table.commit();
  }

  /** Removes a pin that was made by command. */
  public void unpin(Mac mac) {
    refuseIfConfigured(mac);
    Pin pin = table.pins.remove(mac);
    if (pin == null) {
      throw new Refusal(mac + " has no pin.", true);
    }
    table.pinChanged(mac, Optional.empty());
    repin(mac, pin, "unpinned");
    table.commit();
  }

  /** Removes the hosts with this name or MAC, their records and their pins made by command. */
  public List<HostView> forget(String key) {
    List<Host> hosts = find(key);
    List<HostView> views = hosts.stream().map(this::view).toList();
    for (Host host : hosts) {
      Pin pin = table.pins.remove(host.mac);
      table.remove(host, Registry.Release.FREED, "forgotten");
      table.orders.give(host, Order.Drop::new);
      if (pin != null) {
        table.pinChanged(host.mac, Optional.empty());
        table.seating.repin(pin.name());
      }
    }
    table.commit();
    return views;
  }

  private void refuseIfConfigured(Mac mac) {
    if (table.pins.isConfigured(mac)) {
      throw new Refusal(
          mac + " is pinned in the configuration; change its [[resolver.host]] there.", false);
    }
  }

  private void repin(Mac mac, @Nullable Pin before, String reason) {
    Host host = table.host(mac);
    if (host != null) {
      table.review(host, reason);
    }
    if (before != null) {
      table.seating.repin(before.name());
    }
  }

  private List<Host> find(String key) {
    List<Host> hosts =
        Mac.parse(key)
            .map(mac -> Stream.ofNullable(table.host(mac)))
            .or(() -> Address.parse(key).map(this::withAddress))
            .orElseGet(() -> named(key))
            .distinct()
            .toList();
    if (hosts.isEmpty()) {
      throw new Refusal("no host is known as " + Text.printable(key) + ".", true);
    }
    return hosts;
  }

  private Stream<Host> withAddress(Address address) {
    return Stream.concat(
        Stream.ofNullable(table.book.owner(address)),
        table.hosts().stream()
            .filter(
                host ->
                    host.presences.stream()
                        .flatMap(presence -> presence.addresses.stream())
                        .anyMatch(sighting -> sighting.address().equals(address))));
  }

  /** A bare label is looked for in each zone in turn. */
  private Stream<Host> named(String key) {
    List<Name> origins = new ArrayList<>(table.policy.zones());
    origins.add(0, Name.root);
    for (Name origin : origins) {
      try {
        List<Seat> seats =
            table.seating.holders(Name.fromString(IDN.toASCII(key, IDN.ALLOW_UNASSIGNED), origin));
        if (!seats.isEmpty()) {
          return seats.stream().map(seat -> seat.host);
        }
      } catch (TextParseException | IllegalArgumentException e) {
        break;
      }
    }
    return Stream.empty();
  }

  private HostView view(Host host) {
    return HostView.of(host, table.placing.of(host), table.policy, timeline);
  }
}
