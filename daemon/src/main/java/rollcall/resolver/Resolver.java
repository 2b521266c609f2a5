package rollcall.resolver;

import java.util.List;
import java.util.function.Consumer;
import rollcall.loop.Timeline;
import rollcall.records.RecordSink;
import rollcall.records.ZoneFeedback;
import rollcall.report.AgentCommand;

/** Keeps the table of hosts from Agents' reports. The thread that owns the timeline owns it. */
public final class Resolver {
  private final Timeline timeline;
  private final HostTable table;
  private final AgentSessions sessions;
  private final ReportHandler reports;

  /** A Resolver that starts from what was saved, and tells the sinks of all of it at once. */
  public Resolver(
      ResolverPolicy policy,
      Timeline timeline,
      List<RecordSink> sinks,
      HostChangeSink changes,
      StateStorage storage,
      StateStorage.Rows saved) {
    this.timeline = timeline;
    table = new HostTable(policy, timeline, sinks, storage, changes, this::onHostTimer);
    sessions = new AgentSessions(table, timeline, sinks);
    reports = new ReportHandler(table, sessions, timeline);
    table.restore(saved);
    sessions.start(reports);
  }

  /** The commands that look at the table or change it by hand. */
  public AdminOperations admin() {
    return new AdminOperations(table, timeline);
  }

  /** The present faults of the subnets, as the log has them. */
  public List<String> problems() {
    return table.subnetFaults.problems();
  }

  /** Takes what the Publisher finds in the zone. */
  public ZoneFeedback zoneFeedback() {
    return new ZoneFeedbackHandler(table, admin());
  }

  /** Connects an Agent, and sends it what it last reported. Commands must not call back. */
  public AgentSession connect(String agent, Consumer<AgentCommand> commands) {
    return sessions.open(agent, commands, reports);
  }

  /** Saves what is otherwise saved only from time to time, and does nothing after that. */
  public void stop() {
    sessions.stop();

    table.stop();
  }

  private void onHostTimer(Host host) {
    reports.onHostTimer(host);
  }
}
