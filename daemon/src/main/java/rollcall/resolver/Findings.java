package rollcall.resolver;

import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;
import rollcall.net.Label;
import rollcall.net.NameSource;
import rollcall.report.Evidence;
import rollcall.report.Order;
import rollcall.report.Sighting;
import rollcall.report.Voice;
import rollcall.zone.Arbiter;
import rollcall.zone.Entry;
import rollcall.zone.MarkedName;
import rollcall.zone.Trace;

/** Brings the table into line with what the DNS server has shown. */
final class Findings implements Arbiter {
  private static final Logger LOG = LoggerFactory.getLogger(Resolver.class);

  private final Table table;
  private final Desk desk;

  Findings(Table table, Desk desk) {
    this.table = table;
    this.desk = desk;
  }

  @Override
  public Set<Name> marked(List<MarkedName> names) {
    Set<Name> known = new HashSet<>();
    for (MarkedName marked : names) {
      Host host = table.host(marked.owner());
      if (host != null) {
        known.add(marked.name());
        recover(host, marked);
        table.review(host, "taken back from the zone");
      }
    }
    table.commit();
    return known;
  }

  @Override
  public void taken(List<Entry> entries) {
    for (Entry entry : entries) {
      if (table.seating.holders(entry.name()).stream()
          .anyMatch(seat -> entry.owners().contains(seat.host.mac))) {
        LOG.info(
            "{} is taken in DNS, so {} gets another name",
            entry.name().toString(true),
            entry.owners().get(0));
        table.seating.refuse(entry.name());
      }
    }
    table.commit();
  }

  /**
   * Another Resolver may remember another of the host's names, and then the zone judges: of the
   * claims that an Agent stands by, the one found there goes first, and a claim that none does
   * gives way.
   */
  private static void defer(Host host, Label found) {
    Map<Voice, String> kept = new EnumMap<>(Voice.class);
    host.claims.forEach(
        (voice, claim) -> {
          List<String> current =
              host.presences.stream()
                  .filter(presence -> !presence.gone)
                  .flatMap(
                      presence ->
                          Stream.ofNullable(
                              (presence.unheeded == null
                                      ? presence.claims
                                      : presence.unheeded.claims())
                                  .get(voice)))
                  .toList();
          Stream.concat(Stream.of(claim), current.stream())
              .filter(
                  name ->
                      Label.clean(name).filter(label -> Naming.isFormOf(found, label)).isPresent())
              .findFirst()
              .or(() -> Optional.of(claim).filter(current::contains))
              .or(() -> current.stream().findFirst())
              .ifPresent(name -> kept.put(voice, name));
        });
    host.claims = Map.copyOf(kept);
  }

  /** The marked addresses count as the host's until its Agent has asked for them. */
  private void recover(Host host, MarkedName marked) {
    Optional<Label> label = Label.firstOf(marked.name());
    if (label.isPresent()
        && marked.source() == NameSource.PINNED
        && table.pins.of(host.mac) == null) {
      Pin pin = new Pin(label.get(), List.of(host.mac), List.of(), false);
      if (table.pins.add(host.mac, pin)) {
        table.pinChanged(host.mac, Optional.of(pin));
      }
    }
    if (label.isPresent()
        && !table.policy.agents().isEmpty()
        && marked.source() != NameSource.GENERATED) {
      defer(host, label.get());
    }
    label.ifPresent(present -> table.seating.recover(host, marked, present));
    for (Presence presence : host.presences) {
      List<Sighting> missing =
          marked.addresses().stream()
              .filter(
                  address ->
                      !presence.gone
                          && !address.isLinkLocal()
                          && table.placing.isOnLink(presence.place, address)
                          && table.book.owner(address) == null)
              .map(address -> new Sighting(address, Evidence.NONE))
              .toList();
      if (!missing.isEmpty()) {
        presence.addresses = Stream.concat(presence.addresses.stream(), missing.stream()).toList();
        table.orders.give(
            presence.place,
            new Order.Recall(presence.place.link(), host.mac, missing, host.claims, host.dhcp));
      }
    }
  }

  @Override
  public boolean follow(Trace.Decree decree) {
    return desk.follow(decree);
  }
}
