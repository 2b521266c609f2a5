package rollcall.resolver;

import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import rollcall.loop.Timeline;
import rollcall.net.IpPrefix;
import rollcall.report.Order;
import rollcall.report.Report;
import rollcall.zone.EntrySink;
import rollcall.zone.Witness;

/** Which Agents are connected and have caught up. The sinks act only on the word of those. */
final class Sessions {
  /**
   * Agents come back from an outage within this time of each other. Until all have, the table is
   * part new and part old, and might give a host a name that another Resolver knows to be wrong.
   */
  private static final long GATHERING = 3000;

  private final Table table;
  private final Timeline timeline;
  private final List<EntrySink> sinks;
  private final BiConsumer<String, Report> resolver;
  private final Map<String, List<IpPrefix>> listed = new LinkedHashMap<>();
  private final Map<String, Session> open = new HashMap<>();
  private final Set<String> caughtUp = new HashSet<>();

  /** Those that are making their first report to a table with nothing out of date in it. */
  private final Set<String> newcomers = new HashSet<>();

  private final Set<String> gathering = new HashSet<>();
  private final Timeline.Timer gathered;

  Sessions(
      Table table, Timeline timeline, List<EntrySink> sinks, BiConsumer<String, Report> resolver) {
    this.table = table;
    this.timeline = timeline;
    this.sinks = sinks;
    this.resolver = resolver;
    gathered = timeline.timer(this::endGathering);
    table.policy.agents().forEach(agent -> listed.put(agent.name(), agent.prefixes()));
  }

  /**
   * Tells the sinks that no remote Agent is here yet, and clears the links of those no longer
   * listed.
   */
  void start() {
    listed.keySet().forEach(this::announce);
    announce(Place.LOCAL);
    Stream.concat(
            table.placing.prefixes().keySet().stream(),
            table.hosts().stream()
                .flatMap(host -> host.presences.stream())
                .map(presence -> presence.place))
        .map(Place::agent)
        .distinct()
        .filter(agent -> !agent.equals(Place.LOCAL) && !listed.containsKey(agent))
        .toList()
        .forEach(
            agent -> remind(agent, order -> {}).forEach(report -> resolver.accept(agent, report)));
  }

  Session open(String agent, Consumer<Order> orders) {
    close(agent);
    if (listed.containsKey(agent) && !hasStaleLinks()) {
      newcomers.add(agent);
    }
    Session session =
        new Session(
            agent,
            listed.getOrDefault(agent, List.of()),
            remind(agent, orders),
            this,
            report -> resolver.accept(agent, report));
    open.put(agent, session);
    table.orders.connect(agent, orders);
    return session;
  }

  /**
   * Tells an Agent what it last reported, and returns the reports that would take all that back.
   */
  private Set<Report> remind(String agent, Consumer<Order> orders) {
    Set<Report> clearing = new LinkedHashSet<>();
    table
        .placing
        .prefixes()
        .forEach(
            (place, prefixes) -> {
              if (place.agent().equals(agent)) {
                orders.accept(new Order.Resume(place.link(), prefixes));
                clearing.add(new Report.LinkState(place.link(), List.of()));
              }
            });
    for (Host host : table.hosts()) {
      for (Presence presence : host.presences) {
        if (!presence.gone && presence.place.agent().equals(agent)) {
          orders.accept(
              new Order.Recall(
                  presence.place.link(), host.mac, presence.addresses, host.claims, host.dhcp));
          clearing.add(Report.HostState.absent(presence.place.link(), host.mac));
        }
      }
    }
    return clearing;
  }

  boolean isOpen(String agent, Session session) {
    return session.equals(open.get(agent));
  }

  private boolean hasStaleLinks() {
    return table.placing.prefixes().keySet().stream()
        .anyMatch(place -> isAway(place.agent()) && !newcomers.contains(place.agent()));
  }

  boolean isAway(String agent) {
    return listed.containsKey(agent) && !caughtUp.contains(agent);
  }

  void current(String agent) {
    if (caughtUp.add(agent) && listed.containsKey(agent) && !newcomers.remove(agent)) {
      gathering.add(agent);
      gathered.setBy(timeline.now() + (hasStaleLinks() ? GATHERING : 0));
    }
    announce(agent);
  }

  void close(String agent) {
    open.remove(agent);
    table.orders.disconnect(agent);
    if (caughtUp.remove(agent) || newcomers.remove(agent)) {
      announce(agent);
    }
  }

  void stop() {
    open.clear();
    gathered.set(Timeline.NEVER);
  }

  private void endGathering() {
    Set<String> returned = Set.copyOf(gathering);
    gathering.clear();
    // A host that turned up elsewhere while its Agent was away has not been checked there yet.
    table.hosts().stream()
        .filter(
            host ->
                host.presences.size() > 1
                    && host.presences.stream()
                        .anyMatch(presence -> returned.contains(presence.place.agent())))
        .forEach(host -> table.orders.give(host, Order.Recheck::new));
    returned.forEach(this::announce);
  }

  /** Also to be called when an Agent's prefixes change. */
  void announce(String agent) {
    Witness.Contact contact =
        isAway(agent) || gathering.contains(agent) ? Witness.Contact.AWAY : Witness.Contact.HEARD;
    if (newcomers.contains(agent)) {
      contact = Witness.Contact.REPORTING;
    }
    Witness witness =
        new Witness(
            agent,
            table.placing.prefixes().entrySet().stream()
                .filter(link -> link.getKey().agent().equals(agent))
                .flatMap(link -> link.getValue().stream())
                .filter(prefix -> !prefix.base().isLinkLocal())
                .toList(),
            listed.containsKey(agent) ? contact : Witness.Contact.AT_HAND);
    sinks.forEach(sink -> sink.witness(witness));
  }
}
