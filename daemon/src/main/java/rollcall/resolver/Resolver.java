package rollcall.resolver;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;
import rollcall.loop.Timeline;
import rollcall.loop.TokenBucket;
import rollcall.net.DhcpClient;
import rollcall.net.Label;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.net.Prefix;
import rollcall.report.Evidence;
import rollcall.report.Order;
import rollcall.report.Report;
import rollcall.report.Sighting;
import rollcall.report.Voice;
import rollcall.zone.Arbiter;
import rollcall.zone.Entry;
import rollcall.zone.EntrySink;
import rollcall.zone.MarkedName;

/**
 * Takes Agents' reports and the DNS server's findings. The thread that owns the timeline owns it.
 */
public final class Resolver implements Arbiter {
  private static final Logger LOG = LoggerFactory.getLogger(Resolver.class);

  private final Timeline timeline;
  private final Table table;

  private final Consumer<Host> onTimer = this::wake;
  private final TokenBucket fullWarnings = new TokenBucket(1, 3_600_000);
  private final TokenBucket dampingWarnings = new TokenBucket(10, 60_000);

  /** A Resolver that starts from what was saved, and tells the sinks of all of it at once. */
  public Resolver(
      Policy policy, Timeline timeline, List<EntrySink> sinks, Memory memory, Memory.Rows saved) {
    this.timeline = timeline;
    table = new Table(policy, timeline, sinks, memory);
    table.restore(saved, onTimer);
  }

  /** The commands that look at the table or change it by hand. */
  public Desk desk() {
    return new Desk(table, timeline);
  }

  /** Connects an Agent, and reminds it of what it last reported. Orders must not call back. */
  public void connect(String agent, Consumer<Order> orders) {
    table.orders.connect(agent, orders);
    table
        .placing
        .prefixes()
        .forEach(
            (place, prefixes) -> {
              if (place.agent().equals(agent)) {
                orders.accept(new Order.Resume(place.link(), prefixes));
              }
            });
    for (Host host : table.hosts()) {
      host.presences.stream()
          .filter(presence -> !presence.gone && presence.place.agent().equals(agent))
          .forEach(
              presence ->
                  orders.accept(
                      new Order.Recall(presence.place.link(), host.mac, presence.addresses)));
    }
  }

  /** The prefixes of all links, without the link-local one. */
  public List<Prefix> prefixes() {
    return table.placing.prefixes().values().stream()
        .flatMap(List::stream)
        .filter(prefix -> !prefix.base().isLinkLocal())
        .distinct()
        .toList();
  }

  /** Takes an Agent's report. */
  public void report(String agent, Report report) {
    Place place = new Place(agent, report.link());
    if (report instanceof Report.HostState state) {
      hostState(place, state);
    } else if (report instanceof Report.Alive alive) {
      alive(place, alive.mac());
    } else if (report instanceof Report.Silent silent) {
      silent(place, silent);
    } else if (report instanceof Report.LinkState link
        && table.setPrefixes(place, link.prefixes())) {
      table.hosts().stream()
          .filter(host -> host.at(place) != null)
          .toList()
          .forEach(host -> table.review(host, "the link's prefixes changed"));
    }
    table.commit();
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

  /** Saves what is otherwise saved only in time. */
  public void checkpoint() {
    table.checkpoint();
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
            presence.place, new Order.Recall(presence.place.link(), host.mac, missing));
      }
    }
  }

  private void hostState(Place place, Report.HostState state) {
    Host host = table.host(state.mac());
    Presence presence = host == null ? null : host.at(place);
    if (state.addresses().isEmpty() && (presence == null || presence.gone)) {
      return;
    }
    if (host == null) {
      host = admit(place, state.mac());
      if (host == null) {
        return;
      }
    }
    if (presence == null || presence.gone) {
      table.orders.give(host, Order.Recheck::new);
      host.presences.removeIf(former -> former.gone);
      presence = new Presence(place);
      host.presences.add(presence);
      host.lastSeen = Moment.now(timeline);
    }
    presence.deferred = state;
    applyDeferred(host);
  }

  private @Nullable Host admit(Place place, Mac mac) {
    if (!table.makeRoom()) {
      if (fullWarnings.take(timeline.now())) {
        LOG.warn(
            "the table is full of hosts that are online or pinned, so {} and later ones get no"
                + " name; raise resolver.max_hosts",
            mac);
      }
      table.orders.give(place, new Order.Drop(place.link(), mac));
      return null;
    }
    Host host = new Host(mac, Moment.now(timeline), timeline, onTimer);
    table.add(host);
    return host;
  }

  private void applyDeferred(Host host) {
    if (timeline.now() < host.changes.availableAt()) {
      if (!host.damped && dampingWarnings.take(timeline.now())) {
        LOG.warn(
            "{} keeps changing its name or addresses; its records now follow at most every ten"
                + " seconds",
            host.mac);
      }
      host.damped = true;
      host.timer.setBy(host.changes.availableAt());
      return;
    }
    for (Presence presence : List.copyOf(host.presences)) {
      Report.HostState state = presence.deferred;
      presence.deferred = null;
      if (state != null) {
        apply(host, presence, state);
      }
    }
    if (table.commit()) {
      host.changes.take(timeline.now());
    }
  }

  private void apply(Host host, Presence presence, Report.HostState state) {
    Map<Voice, String> claims = host.claims;
    for (Map.Entry<Voice, String> claim : state.claims().entrySet()) {
      String before = host.claims.get(claim.getKey());
      boolean drift =
          claim.getKey() == Voice.MDNS
              && before != null
              && Naming.isDrift(before, claim.getValue());
      if (!drift && !claim.getValue().equals(presence.claims.get(claim.getKey()))) {
        claims = claim.getKey().add(claims, claim.getValue());
      }
    }
    presence.claims = state.claims();
    DhcpClient dhcp = host.dhcp.with(state.dhcp());
    boolean readdressed = !Set.copyOf(state.addresses()).equals(Set.copyOf(presence.addresses));
    boolean renamed = !claims.equals(host.claims);
    if (!readdressed && !renamed && dhcp.equals(host.dhcp) && (host.asked || !state.asked())) {
      return;
    }
    String reason =
        readdressed
            ? (presence.addresses.isEmpty() ? "the host joined" : "its addresses changed")
            : (renamed ? "it gave a name" : "it gave no name");
    host.claims = claims.equals(state.claims()) ? state.claims() : claims;
    if (!dhcp.equals(host.dhcp)) {
      host.dhcp = dhcp;
      table.seating.retry(host);
    }
    host.asked |= state.asked();
    if (state.addresses().isEmpty()) {
      leave(host, presence);
    } else {
      presence.addresses = state.addresses();
    }
    table.review(host, reason);
  }

  /** The last link that a host was on stays as a memory. */
  private void leave(Host host, Presence presence) {
    presence.gone = true;
    presence.deferred = null;
    if (host.isOnline()) {
      host.presences.remove(presence);
    }
  }

  private void alive(Place place, Mac mac) {
    Host host = table.host(mac);
    Presence presence = host == null ? null : host.at(place);
    if (host != null && presence != null) {
      presence.silence = 0;
      host.lastSeen = Moment.now(timeline);
      table.age(host);
      table.seating.heard(host);
    }
  }

  private void silent(Place place, Report.Silent silent) {
    Host host = table.host(silent.mac());
    Presence presence = host == null ? null : host.at(place);
    if (host == null || presence == null || presence.gone) {
      return;
    }
    presence.silence += silent.millis();
    table.age(host);
    if (presence.silence >= table.policy.lifetimes().offlineAfter().toMillis()) {
      leave(host, presence);
      table.orders.give(place, new Order.Drop(place.link(), host.mac));
      table.review(host, "silent for longer than offline_after");
    }
  }

  private void wake(Host host) {
    if (host.presences.stream().anyMatch(presence -> presence.deferred != null)) {
      applyDeferred(host);
    }
    table.review(host, "its hold ended");
    table.commit();
  }
}
