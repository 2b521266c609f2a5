package rollcall.resolver;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;
import rollcall.loop.Timeline;
import rollcall.net.CompactMap;
import rollcall.net.IpAddress;
import rollcall.net.Label;
import rollcall.net.Mac;
import rollcall.net.Text;
import rollcall.report.Kind;
import rollcall.report.Sighting;
import rollcall.zone.Entry;
import rollcall.zone.EntrySink;
import rollcall.zone.Trace;

/** Turns changed seats into entries, and logs one line for each record that comes or goes. */
final class Announcer {
  private static final Logger LOG = LoggerFactory.getLogger(Resolver.class);

  private record Slot(Name zone, Label label) {}

  private record Cause(Host host, String reason) {}

  private final List<EntrySink> sinks;
  private final Function<Name, Registry> registries;
  private final Map<Name, Entry> announced = new CompactMap<>();
  private Map<Slot, Cause> changed = new LinkedHashMap<>();

  Announcer(List<EntrySink> sinks, Function<Name, Registry> registries) {
    this.sinks = sinks;
    this.registries = registries;
  }

  /** The entry for the seat's present name may have changed. The first reason given stands. */
  void touch(Seat seat, String reason) {
    changed.putIfAbsent(new Slot(seat.zone, seat.label), new Cause(seat.host, reason));
  }

  void seek(Host host, List<IpAddress> addresses) {
    sinks.forEach(sink -> sink.seek(host.mac, addresses));
  }

  void decree(Trace.Decree decree) {
    sinks.forEach(sink -> sink.decree(decree));
  }

  Stream<Entry> entries() {
    return announced.values().stream();
  }

  /** Hands out what has changed, and says whether that was anything. */
  boolean flush(Predicate<Host> logged, long now) {
    boolean any = false;
    for (Map.Entry<Slot, Cause> change : changed.entrySet()) {
      Slot slot = change.getKey();
      Name name = slot.label().in(slot.zone());
      Entry before = announced.get(name);
      List<Seat> seats = registries.apply(slot.zone()).holders(slot.label());
      Entry after = seats.isEmpty() ? null : entry(before == null ? name : before.name(), seats);
      if (Objects.equals(before, after)) {
        continue;
      }
      any = true;
      if (after != null) {
        announced.put(name, after);
        hand(before, after, change.getValue().host(), now);
      } else if (before != null) {
        announced.remove(name);
        sinks.forEach(sink -> sink.remove(before.name()));
      }
      if (logged.test(change.getValue().host()) && LOG.isInfoEnabled()) {
        log("removed", before, after, change.getValue());
        log("added", after, before, change.getValue());
      }
    }
    // Clearing costs as much as the largest change ever did.
    changed = changed.isEmpty() ? changed : new LinkedHashMap<>();
    return any;
  }

  /**
   * Logs the names that a host had in the state file and has no more, and says whether its names
   * differ.
   */
  static boolean logLost(SavedHost saved, Host host, String reason) {
    List<Name> before = saved.seats().stream().map(seat -> seat.label().in(seat.zone())).toList();
    List<Name> after = host.seats.stream().map(Seat::name).toList();
    List<IpAddress> addresses =
        saved.presences().stream()
            .filter(presence -> !presence.gone())
            .flatMap(presence -> presence.addresses().stream())
            .filter(
                seen ->
                    seen.evidence().kind() == Kind.STABLE || seen.evidence().kind() == Kind.UNKNOWN)
            .map(Sighting::address)
            .toList();
    before.stream()
        .filter(name -> !after.contains(name))
        .forEach(
            name ->
                addresses.forEach(
                    address ->
                        log("removed", name, address, host.mac, "-", new Cause(host, reason))));
    return !before.containsAll(after);
  }

  private void hand(@Nullable Entry before, Entry after, Host host, long now) {
    if (host.firstSign != Timeline.NEVER
        && after.owners().contains(host.mac)
        && !(before == null ? List.<IpAddress>of() : before.addresses())
            .containsAll(after.addresses())) {
      sinks.forEach(sink -> sink.put(after, now - host.firstSign));
      host.firstSign = Timeline.NEVER;
    } else {
      sinks.forEach(sink -> sink.put(after));
    }
  }

  private static Entry entry(Name name, List<Seat> seats) {
    Seat first = seats.get(0);
    if (seats.size() == 1) {
      return new Entry(
          name,
          List.of(first.host.mac),
          first.wish.source(),
          first.addresses,
          first.pointers,
          first.host.dhcp);
    }
    return new Entry(
        name,
        seats.stream().map(seat -> seat.host.mac).distinct().toList(),
        first.wish.source(),
        seats.stream().flatMap(seat -> seat.addresses.stream()).distinct().toList(),
        seats.stream().flatMap(seat -> seat.pointers.stream()).distinct().toList(),
        first.host.dhcp);
  }

  private static void log(String verb, @Nullable Entry in, @Nullable Entry notIn, Cause cause) {
    if (in == null) {
      return;
    }

    Mac mac = in.owners().contains(cause.host().mac) ? cause.host().mac : in.owners().get(0);
    for (IpAddress address : in.addresses()) {
      if (notIn == null || !notIn.addresses().contains(address)) {
        log(verb, in.name(), address, mac, Text.spelling(in.source()), cause);
      }
    }
  }

  private static void log(
      String verb, Name name, IpAddress address, Mac mac, String source, Cause cause) {
    StringJoiner links = new StringJoiner(",").setEmptyValue("-");
    for (Presence presence : cause.host().presences) {
      links.add(
          (presence.place.agent().equals(Place.LOCAL) ? "" : presence.place.agent() + "/")
              + presence.place.link());
    }
    LOG.info(
        "{} name={} address={} mac={} link={} source={} reason=\"{}\"",
        verb,
        name.toString(true),
        address,
        mac,
        links,
        source,
        cause.reason());
  }
}
