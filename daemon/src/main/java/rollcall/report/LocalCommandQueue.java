package rollcall.report;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Consumer;
import rollcall.loop.Timeline;

/**
 * Carries commands to an Agent on the Resolver's own thread, so that neither runs inside the other.
 */
public final class LocalCommandQueue implements Consumer<AgentCommand> {
  private final Timeline timeline;
  private final Timeline.Timer timer;
  private final Queue<AgentCommand> commands = new ArrayDeque<>();
  private Consumer<AgentCommand> agent = command -> {};

  /** A queue that delivers as soon as the present event is over. */
  public LocalCommandQueue(Timeline timeline) {
    this.timeline = timeline;
    this.timer = timeline.timer(this::deliver);
  }

  /** Sets the Agent, and delivers what has gathered. */
  public void deliverTo(Consumer<AgentCommand> receiver) {
    agent = receiver;
    deliver();
  }

  @Override
  public void accept(AgentCommand command) {
    commands.add(command);
    timer.setBy(timeline.now());
  }

  /** Delivers now. Neither the Agent nor the Resolver may be running. */
  public void deliver() {
    for (AgentCommand command = commands.poll(); command != null; command = commands.poll()) {
      agent.accept(command);
    }
  }
}
