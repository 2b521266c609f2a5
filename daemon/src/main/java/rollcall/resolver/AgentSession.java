package rollcall.resolver;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.net.IpPrefix;
import rollcall.report.AgentReport;

/**
 * One Agent's connection. The Agent first reports all that it has, and whatever it leaves out is
 * gone; after that it reports changes. Nothing outside its prefixes gets past.
 */
public final class AgentSession {
  private static final Logger LOG = LoggerFactory.getLogger(Resolver.class);

  /** Reports of further links are refused. */
  private static final int LINK_LIMIT = 4096;

  private static final int WARNING_LIMIT = 16;

  private final String agent;
  private final List<IpPrefix> allowed;
  private final AgentSessions sessions;
  private final ReportHandler handler;
  private final Set<String> links = new HashSet<>();
  private final Set<IpPrefix> refused = new HashSet<>();

  /** The reports that would clear what the Agent has not yet mentioned. */
  private Set<AgentReport> unreported;

  /** The protocol sends this just ahead of the host's state that it is about. */
  private AgentReport.@Nullable AddressFirstSeen firstSeen;

  AgentSession(
      String agent,
      List<IpPrefix> allowed,
      Set<AgentReport> unreported,
      AgentSessions sessions,
      ReportHandler handler) {
    this.agent = agent;
    this.allowed = allowed;
    this.unreported = unreported;
    this.sessions = sessions;
    this.handler = handler;
  }

  /** Takes a report, unless the session is over. */
  public void report(AgentReport report) {
    if (!sessions.isOpen(agent, this)
        || (links.size() >= LINK_LIMIT && !links.contains(report.link()))) {
      return;
    }
    links.add(report.link());
    if (report instanceof AgentReport.HostState state) {
      if (!unreported.isEmpty()) {
        unreported.remove(AgentReport.HostState.absent(state.link(), state.host()));
      }
      OptionalLong age =
          firstSeen != null && firstSeen.host().equals(state.host())
              ? OptionalLong.of(firstSeen.millis())
              : OptionalLong.empty();
      firstSeen = null;
      handler.onHostState(agent, allowed.isEmpty() ? state : restrict(state), age);
    } else if (report instanceof AgentReport.AddressFirstSeen seen) {
      firstSeen = seen;
    } else if (report instanceof AgentReport.LinkState state) {
      unreported.remove(new AgentReport.LinkState(state.link(), List.of()));
      handler.onReport(agent, allowed.isEmpty() ? state : restrict(state));
    } else {
      handler.onReport(agent, report);
    }
  }

  /** The Agent has nothing more to report for now. */
  public void onCurrent() {
    if (sessions.isOpen(agent, this)) {
      unreported.forEach(report -> handler.onReport(agent, report));
      unreported = new HashSet<>();
      sessions.onCurrent(agent);
    }
  }

  /** Ends the session. The Agent's hosts stay as they are. */
  public void close() {
    if (sessions.isOpen(agent, this)) {
      sessions.close(agent);
    }
  }

  private AgentReport.HostState restrict(AgentReport.HostState state) {
    return state.withAddresses(
        state.addresses().stream()
            .filter(
                seen ->
                    seen.address().isLinkLocal() || IpPrefix.anyContains(allowed, seen.address()))
            .toList());
  }

  private AgentReport restrict(AgentReport.LinkState state) {
    List<IpPrefix> kept = new ArrayList<>();
    for (IpPrefix prefix : state.prefixes()) {
      if ((prefix.base().isLinkLocal() && prefix.length() >= 10)
          || allowed.stream().anyMatch(own -> own.covers(prefix))) {
        kept.add(prefix);
        continue;
      }
      allowed.stream().filter(prefix::covers).forEach(kept::add);
      if (refused.size() < WARNING_LIMIT && refused.add(prefix)) {
        LOG.warn(
            "the Agent {} reports {} on {}, and what lies outside its prefixes is refused; add it"
                + " to its [[resolver.agent]] if it is right",
            agent,
            prefix,
            state.link());
      }
    }
    return new AgentReport.LinkState(state.link(), kept, state.probing(), state.deprecated());
  }
}
