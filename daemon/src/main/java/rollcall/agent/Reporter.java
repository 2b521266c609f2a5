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

  /**
   * The hosts, by link and MAC, that have been recalled or have left, and the Resolvers that have
   * spoken.
   */
  private Set<Object> settled = new HashSet<>();

  private final Timeline.Timer youth;
  private boolean young = true;

  /** One Resolver, from its greeting until it is lost. */
  public final class Contact {
    private final Consumer<Report> reports;
    private final Timeline.Timer restating;
    private final String resolver;
    private boolean briefed;

    private Contact(String resolver, Consumer<Report> reports, Runnable onComplete) {
      this.resolver = resolver;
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
      boolean news =
          young
              && !settled.contains(resolver)
              && (!(order instanceof Order.Recall recall)
                  || settled.add(List.of(recall.link(), recall.mac())));
      if (briefed || news) {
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
        settled.add(resolver);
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
    agent = new Agent(timeline, random, this::pass);
    youth =
        timeline.timer(
            () -> {
              young = false;
              settled = new HashSet<>();
            });
  }

  private void pass(Report report) {
    if (young
        && !live.isEmpty()
        && report instanceof Report.HostState state
        && state.addresses().isEmpty()) {
      settled.add(List.of(state.link(), state.mac()));
    }
    live.forEach(contact -> contact.reports.accept(report));
  }

  /** The Agent, for its links and their frames. */
  public Agent agent() {
    return agent;
  }

  /**
   * Adds a Resolver, under a name that lasts. {@code onComplete} runs when it has been given the
   * whole state.
   */
  public Contact connect(String resolver, Consumer<Report> reports, Runnable onComplete) {
    return new Contact(resolver, reports, onComplete);
  }
}
