package rollcall.resolver;

import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.loop.Rate;
import rollcall.loop.Timeline;
import rollcall.loop.TokenBucket;
import rollcall.net.DhcpClient;
import rollcall.net.Lists;
import rollcall.net.Mac;
import rollcall.report.Order;
import rollcall.report.Report;
import rollcall.report.Sighting;
import rollcall.report.Voice;
import rollcall.zone.Arbiter;
import rollcall.zone.EntrySink;

/** Takes Agents' reports. The thread that owns the timeline owns it. */
public final class Resolver {
  private static final long HOLD_RETRY = 60_000;

  /** Changes to one host's records. */
  private static final Rate CHANGES = new Rate(12, 10_000);

  private static final Logger LOG = LoggerFactory.getLogger(Resolver.class);

  private final Timeline timeline;
  private final Table table;
  private final Sessions sessions;

  private Place lastPlace = new Place("", "");

  /** The report that goes with the next one. */
  private Report.@Nullable Found found;

  private final TokenBucket fullWarnings = new TokenBucket(1, 3_600_000);
  private final TokenBucket dampingWarnings = new TokenBucket(10, 60_000);

  /** A Resolver that starts from what was saved, and tells the sinks of all of it at once. */
  public Resolver(
      Policy policy, Timeline timeline, List<EntrySink> sinks, Memory memory, Memory.Rows saved) {
    this.timeline = timeline;
    table = new Table(policy, timeline, sinks, memory, this::wake);
    sessions = new Sessions(table, timeline, sinks, this::report);
    table.restore(saved);
    sessions.start();
  }

  /** The commands that look at the table or change it by hand. */
  public Desk desk() {
    return new Desk(table, timeline);
  }

  /** Where the Publisher's findings go. */
  public Arbiter arbiter() {
    return new Findings(table, desk());
  }

  /** Connects an Agent, and reminds it of what it last reported. Orders must not call back. */
  public Session connect(String agent, Consumer<Order> orders) {
    return sessions.open(agent, orders);
  }

  private void report(String agent, Report report) {
    // Consecutive reports are mostly of one link, and their hosts can share one object for it.
    Place place =
        lastPlace.agent().equals(agent) && lastPlace.link().equals(report.link())
            ? lastPlace
            : new Place(agent, report.link());
    lastPlace = place;
    if (report instanceof Report.HostState state) {
      hostState(place, state);
    } else if (report instanceof Report.Found news) {
      found = news;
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
      table.commit();
      sessions.announce(agent);
    }
    table.commit();
  }

  /** Saves what is otherwise saved only in time, and does nothing after that. */
  public void stop() {
    sessions.stop();
    table.stop();
  }

  private void hostState(Place place, Report.HostState state) {
    Host host = table.host(state.mac());
    Presence presence = host == null ? null : host.at(place);
    if (state.addresses().isEmpty() && (presence == null || presence.gone)) {
      return;
    }
    if (host != null && isHearsay(host, place, state)) {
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
      for (Presence former : host.presences) {
        host.presences = former.gone ? Lists.without(host.presences, former) : host.presences;
      }
      presence = new Presence(place);
      host.presences = Lists.with(host.presences, presence);
      host.lastSeen = Moment.now(timeline);
    }
    if (found != null && found.mac().equals(host.mac)) {
      host.firstSign = timeline.now() - found.millis();
      found = null;
    }
    presence.deferred = state;
    applyDeferred(host);
  }

  /** An Agent sees another's host only once it has an address for it within its own prefixes. */
  private static boolean isHearsay(Host host, Place place, Report.HostState state) {
    return state.addresses().stream().allMatch(seen -> seen.address().isLinkLocal())
        && host.presences.stream()
            .noneMatch(presence -> presence.place.agent().equals(place.agent()));
  }

  /** While the Agent that had a host first still has it, one on another link cannot rename it. */
  private boolean isOutranked(Host host, Presence presence, Report.HostState state) {
    Presence senior = host.presences.get(0);
    return !senior.place.agent().equals(presence.place.agent())
        && !sessions.isAway(senior.place.agent())
        && senior.addresses.stream()
            .map(Sighting::address)
            .filter(address -> !address.isLinkLocal())
            .noneMatch(
                address ->
                    state.addresses().stream().anyMatch(seen -> seen.address().equals(address)));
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
    Host host = new Host(mac, Moment.now(timeline));
    table.add(host);
    return host;
  }

  private void applyDeferred(Host host) {
    if (timeline.now() < CHANGES.availableAt(host.restedAt)) {
      if (!host.damped && dampingWarnings.take(timeline.now())) {
        LOG.warn(
            "{} keeps changing its name or addresses; its records now follow at most every ten"
                + " seconds",
            host.mac);
      }
      host.damped = true;
      table.wake(host, CHANGES.availableAt(host.restedAt));
      return;
    }
    for (Presence presence : host.presences) {
      Report.HostState state = presence.deferred;
      presence.deferred = null;
      if (state != null) {
        boolean outranked = isOutranked(host, presence, state);
        presence.unheeded = outranked ? state : null;
        apply(
            host,
            presence,
            outranked
                ? new Report.HostState(
                    state.link(),
                    state.mac(),
                    state.addresses(),
                    Map.of(),
                    DhcpClient.UNKNOWN,
                    false)
                : state);
      }
    }
    if (table.commit()) {
      host.restedAt = CHANGES.spend(host.restedAt, timeline.now());
    }
  }

  private void apply(Host host, Presence presence, Report.HostState state) {
    Map<Voice, String> claims = host.claims;
    for (Map.Entry<Voice, String> claim : state.claims().entrySet()) {
      if (!claim.getValue().equals(presence.claims.get(claim.getKey()))) {
        claims = claim.getKey().add(claims, claim.getValue());
      }
    }
    presence.claims = state.claims();
    DhcpClient dhcp = host.dhcp.with(state.dhcp());
    boolean readdressed =
        !state.addresses().containsAll(presence.addresses)
            || !presence.addresses.containsAll(state.addresses());
    boolean renamed = !claims.equals(host.claims);
    if (!readdressed && !renamed && dhcp.equals(host.dhcp) && (host.asked || !state.asked())) {
      presence.addresses = state.addresses(); // The same, in the list that the Agent keeps too.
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
      host.presences = Lists.without(host.presences, presence);
      Presence senior = host.presences.get(0);
      if (senior.deferred == null && senior.unheeded != null) {
        senior.deferred = senior.unheeded;
        table.wake(host, timeline.now());
      }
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
    if (host.presences.stream().anyMatch(presence -> sessions.isAway(presence.place.agent()))) {
      // For all that is known here, it is back.
      table.wake(host, timeline.now() + HOLD_RETRY);
    } else {
      table.review(host, "its hold ended");
    }
    table.commit();
  }
}
