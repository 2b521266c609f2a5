package rollcall.resolver;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.net.IpPrefix;
import rollcall.report.Report;

/**
 * One Agent's connection. The Agent first reports all that it has, and whatever it leaves out is
 * gone; after that it reports changes. Nothing outside its prefixes gets past.
 */
public final class Session {
  private static final Logger LOG = LoggerFactory.getLogger(Resolver.class);

  /** Reports of further links are refused. */
  private static final int LINK_LIMIT = 4096;

  private static final int WARNING_LIMIT = 16;

  private final String agent;
  private final List<IpPrefix> allowed;
  private final Sessions sessions;
  private final Consumer<Report> resolver;
  private final Set<String> links = new HashSet<>();
  private final Set<IpPrefix> refused = new HashSet<>();

  /** The reports that would clear what the Agent has not yet mentioned. */
  private Set<Report> unmentioned;

  Session(
      String agent,
      List<IpPrefix> allowed,
      Set<Report> unmentioned,
      Sessions sessions,
      Consumer<Report> resolver) {
    this.agent = agent;
    this.allowed = allowed;
    this.unmentioned = unmentioned;
    this.sessions = sessions;
    this.resolver = resolver;
  }

  /** Takes a report, unless the session is over. */
  public void report(Report report) {
    if (!sessions.isOpen(agent, this)
        || (links.size() >= LINK_LIMIT && !links.contains(report.link()))) {
      return;
    }
    links.add(report.link());
    if (report instanceof Report.HostState state) {
      unmentioned.remove(Report.HostState.absent(state.link(), state.mac()));
      resolver.accept(allowed.isEmpty() ? state : confine(state));
    } else if (report instanceof Report.LinkState state) {
      unmentioned.remove(new Report.LinkState(state.link(), List.of()));
      resolver.accept(allowed.isEmpty() ? state : confine(state));
    } else {
      resolver.accept(report);
    }
  }

  /** The Agent has nothing more to report for now. */
  public void current() {
    if (sessions.isOpen(agent, this)) {
      unmentioned.forEach(resolver);
      unmentioned = new HashSet<>();
      sessions.current(agent);
    }
  }

  /** Ends the session. The Agent's hosts stay as they are. */
  public void close() {
    if (sessions.isOpen(agent, this)) {
      sessions.close(agent);
    }
  }

  private Report confine(Report.HostState state) {
    return new Report.HostState(
        state.link(),
        state.mac(),
        state.addresses().stream()
            .filter(
                seen ->
                    seen.address().isLinkLocal() || IpPrefix.anyContains(allowed, seen.address()))
            .toList(),
        state.claims(),
        state.dhcp(),
        state.asked());
  }

  private Report confine(Report.LinkState state) {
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
    return new Report.LinkState(state.link(), kept);
  }
}
