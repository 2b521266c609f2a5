package rollcall.agent;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import rollcall.loop.Timeline;
import rollcall.report.Order;
import rollcall.report.Report;

/** An Agent with any number of Resolvers, each of which gets every report while it is connected. */
public final class Reporter {
  /**
   * For this long after the first Resolver has spoken, others too may know more than a restarted
   * Agent. Later, one that was away can only know less, and its memory would bring dead addresses
   * back.
   */
  private static final long YOUTH = 60_000;

  private final Timeline timeline;
  private final Agent agent;
  private final List<Contact> live = new CopyOnWriteArrayList<>();
  private Set<List<Object>> recalled = new HashSet<>();
  private final Timeline.Timer youth;
  private boolean young = true;

  /** One Resolver, from its greeting until it is lost. */
  public final class Contact {
    private final Consumer<Report> reports;
    private final Timeline.Timer restating;
    private boolean briefed;

    private Contact(Consumer<Report> reports, Runnable onComplete) {
      this.reports = reports;
      restating =
          timeline.timer(
              () -> {
                live.add(this);
                agent.restate(reports);
                onComplete.run();
              });
    }

    /** Carries out its order. */
    public void order(Order order) {
      if (briefed
          || (young
              && (!(order instanceof Order.Recall recall)
                  || recalled.add(List.of(recall.link(), recall.mac()))))) {
        agent.order(order);
      } else if (order instanceof Order.Recall recall) {
        agent.remind(recall);
      }
    }

    /**
     * It has said all that it remembers. Once the Agent has taken that in, it gets the whole state.
     */
    public void briefed() {
      if (!briefed) {
        briefed = true;
        restating.set(timeline.now());
        youth.setBy(timeline.now() + YOUTH);
      }
    }

    /** It gets no more reports. */
    public void close() {
      restating.set(Timeline.NEVER);
      live.remove(this);
    }
  }

  /** Makes the Agent. */
  public Reporter(Timeline timeline, RandomGenerator random) {
    this.timeline = timeline;
    agent =
        new Agent(
            timeline, random, report -> live.forEach(contact -> contact.reports.accept(report)));
    youth =
        timeline.timer(
            () -> {
              young = false;
              recalled = new HashSet<>();
            });
  }

  /** The Agent, for its links and their frames. */
  public Agent agent() {
    return agent;
  }

  /** Adds a Resolver. {@code onComplete} runs when it has been given the whole state. */
  public Contact connect(Consumer<Report> reports, Runnable onComplete) {
    return new Contact(reports, onComplete);
  }
}
