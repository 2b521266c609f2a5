package rollcall.agent;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import rollcall.loop.Timeline;
import rollcall.net.HostId;
import rollcall.report.AgentCommand;
import rollcall.report.AgentReport;

/** An Agent with any number of Resolvers, each of which gets every report while it is connected. */
public final class ReportDistributor {
  /**
   * For this long after the first Resolver has spoken, others too may know more than a restarted
   * Agent. Later, one that was away can only know less, and its memory would bring dead addresses
   * back.
   */
  private static final long RESTORE_WINDOW = 60_000;

  private final Timeline timeline;
  private final Agent agent;
  private final List<ResolverConnection> connections = new CopyOnWriteArrayList<>();

  private record HostOnLinkId(String link, HostId host) {}

  /** The hosts that have been restored or have left. A later Resolver knows them no better. */
  private Set<HostOnLinkId> settledHosts = new HashSet<>();

  /** The Resolvers that have sent their saved state. One that sends it again is out of date. */
  private final Set<String> restoredFrom = new HashSet<>();

  private final Timeline.Timer restoreWindow;
  private boolean restoring = true;

  /** One Resolver, from its hello until it is lost. */
  public final class ResolverConnection {
    private final Consumer<AgentReport> reports;
    private final Timeline.Timer fullReport;
    private final String resolver;
    private boolean restored;

    private ResolverConnection(
        String resolver, Consumer<AgentReport> reports, Runnable onComplete) {
      this.resolver = resolver;
      this.reports = reports;
      fullReport =
          timeline.timer(
              () -> {
                connections.add(this);
                agent.reportAll(reports);
                onComplete.run();
              });
    }

    /** Carries out its command. */
    public void onCommand(AgentCommand command) {
      boolean current =
          restoring
              && !restoredFrom.contains(resolver)
              && (!(command instanceof AgentCommand.RestoreHost saved)
                  || settledHosts.add(new HostOnLinkId(saved.link(), saved.host())));
      if (restored || current) {
        agent.onCommand(command);
      } else if (command instanceof AgentCommand.RestoreHost saved) {
        agent.restoreClaims(saved);
      }
    }

    /**
     * It has said all that it remembers. Once the Agent has taken that in, it gets the whole state.
     */
    public void onStateRestored() {
      if (!restored) {
        restored = true;
        fullReport.set(timeline.now());
        restoreWindow.setBy(timeline.now() + RESTORE_WINDOW);
        restoredFrom.add(resolver);
      }
    }

    /** It gets no more reports. */
    public void close() {
      fullReport.set(Timeline.NEVER);
      connections.remove(this);
    }
  }

  /** Makes the Agent. */
  public ReportDistributor(Timeline timeline, RandomGenerator random) {
    this.timeline = timeline;
    agent = new Agent(timeline, random, this::distribute);
    restoreWindow =
        timeline.timer(
            () -> {
              restoring = false;
              settledHosts = new HashSet<>();
            });
  }

  private void distribute(AgentReport report) {
    if (restoring
        && !connections.isEmpty()
        && report instanceof AgentReport.HostState state
        && state.addresses().isEmpty()) {
      settledHosts.add(new HostOnLinkId(state.link(), state.host()));
    }
    connections.forEach(connection -> connection.reports.accept(report));
  }

  /** The Agent, for its links and their frames. */
  public Agent agent() {
    return agent;
  }

  /**
   * Adds a Resolver, under a name that lasts. {@code onComplete} runs when it has been given the
   * whole state.
   */
  public ResolverConnection connect(
      String resolver, Consumer<AgentReport> reports, Runnable onComplete) {
    return new ResolverConnection(resolver, reports, onComplete);
  }
}
