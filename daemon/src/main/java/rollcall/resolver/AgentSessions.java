package rollcall.resolver;

import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import rollcall.loop.Timeline;
import rollcall.net.IpPrefix;
import rollcall.records.AgentStatus;
import rollcall.records.RecordSink;
import rollcall.report.AgentCommand;
import rollcall.report.AgentReport;

/** Which Agents are connected and have caught up. The sinks act only on the word of those. */
final class AgentSessions {
  /**
   * Agents come back from an outage within this time of each other. Until all have, the table is
   * part new and part old, and might give a host a name that another Resolver knows to be wrong.
   */
  private static final long RECONNECT_WINDOW = 3000;

  private final HostTable table;
  private final Timeline timeline;
  private final List<RecordSink> sinks;

  private final Map<String, List<IpPrefix>> listed = new LinkedHashMap<>();
  private final Map<String, AgentSession> open = new HashMap<>();
  private final Set<String> caughtUp = new HashSet<>();

  /** Those that are making their first report to a table with nothing out of date in it. */
  private final Set<String> firstReports = new HashSet<>();

  private final Set<String> reconnected = new HashSet<>();
  private final Timeline.Timer reconnectTimer;

  AgentSessions(HostTable table, Timeline timeline, List<RecordSink> sinks) {
    this.table = table;
    this.timeline = timeline;
    this.sinks = sinks;

    reconnectTimer = timeline.timer(this::endReconnectWindow);
    table.policy.agents().forEach(agent -> listed.put(agent.name(), agent.prefixes()));
  }

  /**
   * Tells the sinks that no remote Agent is here yet, and clears the links of those no longer
   * listed.
   */
  void start(ReportHandler handler) {
    listed.keySet().forEach(this::emitStatus);
    emitStatus(LinkId.LOCAL);
    Stream.concat(
            table.rules.prefixes().keySet().stream(),
            table.hosts().stream()
                .flatMap(host -> host.presences().stream())
                .map(presence -> presence.linkId))
        .map(LinkId::agent)
        .distinct()
        .filter(agent -> !agent.equals(LinkId.LOCAL) && !listed.containsKey(agent))
        .toList()
        .forEach(
            agent ->
                sendSavedState(agent, command -> {})
                    .forEach(report -> handler.onReport(agent, report)));
  }

  AgentSession open(String agent, Consumer<AgentCommand> commands, ReportHandler handler) {
    close(agent);
    if (listed.containsKey(agent) && !hasStaleLinks()) {
      firstReports.add(agent);
    }
    AgentSession session =
        new AgentSession(
            agent,
            listed.getOrDefault(agent, List.of()),
            sendSavedState(agent, commands),
            this,
            handler);
    open.put(agent, session);
    table.commands.connect(agent, commands);
    return session;
  }

  /**
   * Tells an Agent what it last reported, and returns the reports that would take all that back.
   */
  private Set<AgentReport> sendSavedState(String agent, Consumer<AgentCommand> commands) {
    Set<AgentReport> clearing = new LinkedHashSet<>();
    table
        .rules
        .prefixes()
        .forEach(
            (linkId, prefixes) -> {
              if (linkId.agent().equals(agent)) {
                commands.accept(new AgentCommand.RestorePrefixes(linkId.link(), prefixes));
                clearing.add(new AgentReport.LinkState(linkId.link(), List.of()));
              }
            });
    for (Host host : table.hosts()) {
      for (HostOnLink presence : host.presences()) {
        if (!presence.isGone() && presence.linkId.agent().equals(agent)) {
          commands.accept(
              new AgentCommand.RestoreHost(
                  presence.linkId.link(),
                  host.id,
                  presence.addresses(),
                  host.claims(),
                  host.dhcp()));
          clearing.add(AgentReport.HostState.absent(presence.linkId.link(), host.id));
        }
      }
    }
    return clearing;
  }

  boolean isOpen(String agent, AgentSession session) {
    return session.equals(open.get(agent));
  }

  private boolean hasStaleLinks() {
    return table.rules.prefixes().keySet().stream()
        .anyMatch(linkId -> isBehind(linkId.agent()) && !firstReports.contains(linkId.agent()));
  }

  boolean isBehind(String agent) {
    return listed.containsKey(agent) && !caughtUp.contains(agent);
  }

  void onCurrent(String agent) {
    if (caughtUp.add(agent) && listed.containsKey(agent) && !firstReports.remove(agent)) {
      reconnected.add(agent);
      reconnectTimer.setBy(timeline.now() + (hasStaleLinks() ? RECONNECT_WINDOW : 0));
    }
    emitStatus(agent);
  }

  void close(String agent) {
    open.remove(agent);
    table.commands.disconnect(agent);
    if (caughtUp.remove(agent) || firstReports.remove(agent)) {
      emitStatus(agent);
    }
  }

  void stop() {
    open.clear();
    reconnectTimer.set(Timeline.NEVER);
  }

  private void endReconnectWindow() {
    Set<String> returned = Set.copyOf(reconnected);
    reconnected.clear();
    // A host that turned up elsewhere while its Agent was away has not been checked there yet.
    table.hosts().stream()
        .filter(
            host ->
                host.presences().size() > 1
                    && host.presences().stream()
                        .anyMatch(presence -> returned.contains(presence.linkId.agent())))
        .forEach(host -> table.commands.send(host, AgentCommand.RecheckHost::new));
    returned.forEach(this::emitStatus);
  }

  /** Also to be called when an Agent's prefixes change. */
  void emitStatus(String agent) {
    AgentStatus.Freshness freshness =
        isBehind(agent) || reconnected.contains(agent)
            ? AgentStatus.Freshness.DISCONNECTED
            : AgentStatus.Freshness.CURRENT;
    if (firstReports.contains(agent)) {
      freshness = AgentStatus.Freshness.REPORTING;
    }
    AgentStatus status =
        new AgentStatus(
            agent,
            table.rules.prefixes().entrySet().stream()
                .filter(link -> link.getKey().agent().equals(agent))
                .flatMap(link -> link.getValue().stream())
                .filter(prefix -> !prefix.base().isLinkLocal())
                .toList(),
            listed.containsKey(agent) ? freshness : AgentStatus.Freshness.LOCAL);
    sinks.forEach(sink -> sink.onAgentStatus(status));
  }
}
