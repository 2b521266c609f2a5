package rollcall.report;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Consumer;
import rollcall.loop.Timeline;

/**
 * Carries orders to an Agent on the Resolver's own thread, so that neither runs inside the other.
 */
public final class Courier implements Consumer<Order> {
  private final Timeline timeline;
  private final Timeline.Timer timer;
  private final Queue<Order> orders = new ArrayDeque<>();
  private Consumer<Order> agent = order -> {};

  /** A courier that delivers as soon as the present event is over. */
  public Courier(Timeline timeline) {
    this.timeline = timeline;
    this.timer = timeline.timer(this::deliver);
  }

  /** Sets the Agent, and delivers what has gathered. */
  public void deliverTo(Consumer<Order> receiver) {
    agent = receiver;
    deliver();
  }

  @Override
  public void accept(Order order) {
    orders.add(order);
    timer.setBy(timeline.now());
  }

  /** Delivers now. Neither the Agent nor the Resolver may be running. */
  public void deliver() {
    for (Order order = orders.poll(); order != null; order = orders.poll()) {
      agent.accept(order);
    }
  }
}
