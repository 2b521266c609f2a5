package rollcall.resolver;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Label;
import rollcall.net.Lists;
import rollcall.net.NameSource;
import rollcall.report.Order;
import rollcall.zone.EntrySink;
import rollcall.zone.MarkedName;

/** Keeps each host's seats in step with its wish and its addresses. */
final class Seating {
  private final Policy policy;
  private final Pins pins;
  private final Naming naming;
  private final Announcer announcer;
  private final Consumer<Host> onChange;
  private final Map<Name, Registry> registries = new HashMap<>();
  private long tickets;

  Seating(Policy policy, Pins pins, List<EntrySink> sinks, Orders orders, Consumer<Host> onChange) {
    this.policy = policy;
    this.pins = pins;
    this.onChange = onChange;
    this.naming = new Naming(policy, pins);
    this.announcer = new Announcer(sinks, this::registry);
    for (Name zone : policy.zones()) {
      registries.put(
          zone,
          new Registry(
              label -> naming.isReserved(label) || pins.named(label) != null,
              (seat, reason) -> {
                announcer.touch(seat, reason);
                onChange.accept(seat.host);
                if (seat.isWaiting() && !seat.twin) {
                  registry(zone)
                      .holders(seat.wish.label())
                      .forEach(holder -> orders.give(holder.host, Order.Call::new));
                }
              }));
    }
  }

  Announcer announcer() {
    return announcer;
  }

  private Registry registry(Name zone) {
    return requireNonNull(registries.get(zone));
  }

  /** The seats that hold a full name. */
  List<Seat> holders(Name name) {
    Registry registry = name.labels() < 2 ? null : registries.get(new Name(name, 1));
    return registry == null
        ? List.of()
        : Label.firstOf(name).map(registry::holders).orElse(List.of());
  }

  /** Brings a host's seats up to date, and returns when on the service clock a hold next ends. */
  long review(Host host, List<Placement> placements, long now, String reason) {
    Wish main = naming.wish(host);
    if (main != null && main.source() != NameSource.DNS) {
      host.recovered = null;
    }
    for (Placement placement : placements) {
      Wish wish = placement.pin() == null ? main : Wish.of(placement.pin());
      if (wish != null && !placement.presence().gone && placement.seatIn(host) == null) {
        add(
            new Seat(
                host,
                placement.zone(),
                placement.pin() == null ? null : placement.pin().name(),
                wish),
            null,
            reason);
      }
    }
    long next = Timeline.NEVER;
    for (Seat seat : host.seats) {
      Wish wish = wishOf(seat, main);
      List<Placement> own = new ArrayList<>(placements);
      own.removeIf(placement -> !placement.belongsTo(seat) || placement.presence().gone);
      seat.idleSince = own.isEmpty() ? Math.min(seat.idleSince, now) : Timeline.NEVER;
      if (wish == null) {
        remove(seat, Registry.Release.FREED, reason);
      } else if (holdEnd(seat) <= now) {
        remove(seat, Registry.Release.LAPSED, "its hold ended");
      } else {
        rewish(seat, wish, reason);
        fill(seat, own, reason);
        next = Math.min(next, holdEnd(seat));
      }
    }
    if (main == null
        && host.asked
        && !host.sought
        && !policy.pinnedOnly()
        && placements.stream().anyMatch(Placement::pointer)) {
      host.sought = true;
      announcer.seek(
          host, placements.stream().filter(Placement::pointer).map(Placement::address).toList());
    }
    return next;
  }

  /** When a host's own hold ends, if it began at the given moment on the service clock. */
  long holdEnd(Host host, long since) {
    Pin pin = pins.of(host.mac);
    if (since == Timeline.NEVER || (pin != null && pin.keep())) {
      return Timeline.NEVER;
    }
    return since
        + (host.mac.isLocal() ? policy.lifetimes().randomMacHold() : policy.lifetimes().nameHold())
            .toMillis();
  }

  private long holdEnd(Seat seat) {
    Pin pin = seat.addressPin == null ? null : pins.named(seat.addressPin);
    return pin != null && pin.keep() ? Timeline.NEVER : holdEnd(seat.host, seat.idleSince);
  }

  private @Nullable Wish wishOf(Seat seat, @Nullable Wish main) {
    if (seat.addressPin == null) {
      return main;
    }
    Pin pin = pins.named(seat.addressPin);
    return pin == null || pin.addresses().isEmpty() ? null : Wish.of(pin);
  }

  /** Puts back a seat of an earlier run, if its wish is {@code same} as it was, or else is not. */
  void restore(Host host, SavedHost.SavedSeat saved, boolean same) {
    Seat seat =
        new Seat(
            host, saved.zone(), saved.addressPin(), Wish.plain(saved.wanted(), NameSource.DNS));
    Wish wish = wishOf(seat, naming.wish(host));
    if (wish != null
        && registries.containsKey(saved.zone())
        && same == wish.label().equals(saved.wanted())) {
      seat.wish = wish;
      seat.ticket = saved.ticket();
      seat.twin = same && saved.twin();
      seat.idleSince = saved.idleSince();
      seat.refused =
          same && wish.pinned() && !saved.label().equals(saved.wanted())
              ? Set.of(saved.wanted())
              : Set.of();
      tickets = Math.max(tickets, saved.ticket() + 1);
      host.seats = Lists.with(host.seats, seat);
      registry(seat.zone).seat(seat, same ? saved.label() : null, Table.RESTORED);
    }
  }

  void removeAll(Host host, Registry.Release why, String reason) {
    host.seats.forEach(seat -> remove(seat, why, reason));
  }

  void heard(Host host) {
    for (Seat seat : host.seats) {
      registry(seat.zone).heard(seat, twin -> onChange.accept(twin.host));
    }
  }

  /** A name has been pinned or unpinned, so others must leave it or may have it. */
  void repin(Label label) {
    for (Registry registry : registries.values()) {
      if (pins.named(label) == null) {
        registry.offer(label, Registry.Release.FREED);
      } else {
        registry.evict(label, "pin");
      }
    }
  }

  /** Moves on those who hold a name that is someone else's in DNS. It was never ours to offer. */
  void refuse(Name name) {
    String reason = "the name that it wants is taken in DNS";
    for (Seat seat : holders(name)) {
      registry(seat.zone).leave(seat, reason);
      seat.refused =
          Stream.concat(seat.refused.stream(), Stream.of(seat.label))
              .collect(Collectors.toUnmodifiableSet());
      registry(seat.zone).seat(seat, null, reason);
    }
  }

  /**
   * Lets a host try again for a name that was refused, as its DHCID may now prove to be the host's.
   */
  void retry(Host host) {
    for (Seat seat : host.seats) {
      if (seat.isWaiting()
          && !seat.wish.pinned()
          && registry(seat.zone).holders(seat.wish.label()).isEmpty()
          && !seat.twin) {
        String reason = "its DHCP identity became known";
        registry(seat.zone).leave(seat, reason);
        seat.refused = Set.of();
        registry(seat.zone).seat(seat, null, reason);
      }
    }
  }

  /** Gives a host the name that has its marker, if that is still what it should be called. */
  void recover(Host host, MarkedName marked, Label label) {
    Name zone = new Name(marked.name(), 1);
    Optional<Seat> present =
        host.seats.stream()
            .filter(seat -> seat.zone.equals(zone) && seat.addressPin == null)
            .findFirst();
    boolean generated = marked.source() == NameSource.GENERATED;
    if (!registries.containsKey(zone) || (pins.named(label) != null && pins.of(host.mac) == null)) {
      return;
    }
    if (!generated) {
      host.recovered = new Recovered(label, marked.source());
    }
    Wish wish = naming.wish(host);
    if (wish == null
        || !Naming.isFormOf(label, wish.label())
        || present.filter(seat -> seat.label.equals(label)).isPresent()) {
      return;
    }
    String reason = "taken back from the zone";
    Registry registry = registry(zone);
    Seat seat = present.orElseGet(() -> new Seat(host, zone, null, wish));
    if (present.isPresent()) {
      registry.leave(seat, reason);
    }
    seat.wish = wish;
    seat.refused = Set.of();
    if (!label.equals(wish.label())) {
      // Whether it ever met the holder is lost, and a name that stays is the safer guess.
      seat.twin = true;
    }
    registry.evict(label, wish.circle());
    if (present.isPresent()) {
      registry.seat(seat, label, reason);
    } else {
      add(seat, label, reason);
    }
  }

  private void add(Seat seat, @Nullable Label preferred, String reason) {
    seat.ticket = tickets++;
    seat.host.seats = Lists.with(seat.host.seats, seat);
    registry(seat.zone).seat(seat, preferred, reason);
  }

  private void remove(Seat seat, Registry.Release why, String reason) {
    seat.host.seats = Lists.without(seat.host.seats, seat);
    registry(seat.zone).leave(seat, reason);
    registry(seat.zone).offer(seat.label, why);
  }

  private void rewish(Seat seat, Wish wish, String reason) {
    Wish before = seat.wish;
    if (before.label().equals(wish.label()) && before.circle().equals(wish.circle())) {
      seat.wish = wish.equals(before) ? before : wish;
      if (before.source() != wish.source()) {
        announcer.touch(seat, reason);
      }
      return;
    }
    Registry registry = registry(seat.zone);
    Label held = seat.label;
    boolean keeps = before.source() == NameSource.DNS && Naming.isFormOf(held, wish.label());
    registry.leave(seat, reason);
    seat.wish = wish;
    seat.ticket = tickets++;
    seat.twin = keeps;
    seat.refused = Set.of();
    registry.seat(seat, keeps ? held : null, reason);
    registry.offer(held, Registry.Release.FREED);
  }

  private void fill(Seat seat, List<Placement> own, String reason) {
    // Equal lists are shared, as most hosts' are.
    List<IpAddress> forward = addresses(own, Placement::forward);
    seat.addresses = forward.equals(seat.host.booked) ? seat.host.booked : forward;
    List<IpAddress> pointers = addresses(own, Placement::pointer);
    seat.pointers = pointers.equals(seat.addresses) ? seat.addresses : pointers;
    announcer.touch(seat, reason);
  }

  private static List<IpAddress> addresses(List<Placement> placements, Predicate<Placement> test) {
    List<IpAddress> addresses = List.of();
    for (Placement placement : placements) {
      if (test.test(placement) && !addresses.contains(placement.address())) {
        addresses = Lists.with(addresses, placement.address());
      }
    }
    return addresses.size() < 2 ? addresses : List.copyOf(new TreeSet<>(addresses));
  }
}
