package rollcall.metrics;

import io.prometheus.metrics.core.metrics.CounterWithCallback;
import io.prometheus.metrics.core.metrics.GaugeWithCallback;
import io.prometheus.metrics.core.metrics.Histogram;
import io.prometheus.metrics.exporter.httpserver.DefaultHandler;
import io.prometheus.metrics.exporter.httpserver.HealthyHandler;
import io.prometheus.metrics.exporter.httpserver.MetricsHandler;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import rollcall.base.Text;
import rollcall.base.Version;
import rollcall.http.HttpListener;
import rollcall.net.NameSource;
import rollcall.resolver.HostCounts;

/** The HTTP endpoint. Each scrape takes one reading of the daemon's health. */
public final class PrometheusEndpoint implements AutoCloseable {
  private final PrometheusRegistry registry = new PrometheusRegistry();
  private final Histogram latency =
      Histogram.builder()
          .name("rollcall_sign_to_dns_seconds")
          .help(
              "Time from the first sign of an address to its AAAA on the DNS server; DAD alone"
                  + " takes a second.")
          .classicOnly()
          .classicUpperBounds(0.1, 0.5, 1, 1.1, 1.25, 1.5, 2, 3, 5, 7.5, 10, 30, 60, 300)
          .register(registry);
  private final HttpListener server;

  /** Starts serving. */
  public PrometheusEndpoint(InetSocketAddress address, Supplier<DaemonStatus> health)
      throws IOException {

    registry.register(
        (io.prometheus.metrics.model.registry.MultiCollector) () -> scrape(health.get()).scrape());
    server =
        new HttpListener(
            address,
            Map.of(
                "/",
                new DefaultHandler("/metrics"),
                "/metrics",
                new MetricsHandler(registry),
                "/-/healthy",
                new HealthyHandler()));
  }

  /** Takes one time from sign to DNS. */
  public void observe(long millis) {
    latency.observe(millis / 1000.0);
  }

  private static PrometheusRegistry scrape(DaemonStatus health) {
    PrometheusRegistry now = new PrometheusRegistry();
    gauge(now, "build_info", "The running version.", out -> out.call(1, Version.get()), "version");
    health
        .hosts()
        .ifPresent(
            counts ->
                gauge(
                    now,
                    "hosts",
                    "Hosts in the Resolver's table.",
                    out -> count(counts, out),
                    "state",
                    "source"));
    health
        .hosts()
        .ifPresent(
            counts ->
                gauge(
                    now,
                    "hosts_present",
                    "Hosts that have not stopped answering.",
                    out -> out.call(counts.present())));
    events(now, health.events());
    health.hook().ifPresent(hook -> hook(now, hook));
    gauge(
        now,
        "link_up",
        "Whether a watched link is being captured on.",
        out -> health.links().forEach(link -> out.call(link.up() ? 1 : 0, link.name())),
        "link");
    perLink(now, health, "frames", "Frames captured.", DaemonStatus.Link::frames);
    perLink(
        now,
        health,
        "frames_malformed",
        "Frames dropped as malformed.",
        DaemonStatus.Link::malformed);
    perLink(
        now,
        health,
        "kernel_drops",
        "Frames that the kernel had no room for.",
        DaemonStatus.Link::dropped);
    perLink(now, health, "probes", "Frames sent.", DaemonStatus.Link::probes);
    messages(now, health);
    gauge(
        now,
        "backlog",
        "Names and PTRs with a change that is not yet in DNS.",
        out -> out.call(health.backlog()));
    gauge(
        now,
        "agents_connected",
        "Remote Agents connected to this Resolver.",
        out ->
            out.call(
                (double) health.agents().stream().filter(DaemonStatus.Peer::connected).count()));
    gauge(
        now,
        "agent_up",
        "Whether a listed Agent is connected.",
        out -> health.agents().forEach(agent -> out.call(agent.connected() ? 1 : 0, agent.name())),
        "agent");
    gauge(
        now,
        "resolver_up",
        "Whether a listed Resolver is connected.",
        out ->
            health
                .resolvers()
                .forEach(resolver -> out.call(resolver.connected() ? 1 : 0, resolver.name())),
        "resolver");
    gauge(
        now,
        "problems",
        "Faults that rollcall status would list.",
        out -> out.call(health.problems().size()));
    return now;
  }

  private static void messages(PrometheusRegistry now, DaemonStatus health) {
    counter(
        now,
        "updates",
        "DNS update messages, each for up to 250 names.",
        out -> health.updates().forEach((result, count) -> out.call((double) count, result)),
        "result");
    counter(
        now,
        "messages",
        "Messages of ANS, AODV and the overlay.",
        out ->
            health
                .messages()
                .forEach(
                    (method, outcomes) ->
                        outcomes.forEach(
                            (outcome, count) -> out.call((double) count, method, outcome))),
        "way",
        "fate");
  }

  private static void events(PrometheusRegistry now, DaemonStatus.Events events) {
    counter(
        now,
        "events",
        "Events of hosts.",
        out -> events.byType().forEach((type, count) -> out.call((double) count, type)),
        "event");
    counter(
        now,
        "history_lost",
        "Events that the history could not keep for their time.",
        out -> out.call((double) events.lostToHistory()));
  }

  private static void hook(PrometheusRegistry now, DaemonStatus.Hook hook) {
    counter(
        now,
        "hook_events",
        "Events for the hook, by what became of them.",
        out -> hook.results().forEach((result, count) -> out.call((double) count, result)),
        "result");
    gauge(now, "hook_waiting", "Events in the hook's queue.", out -> out.call(hook.waiting()));
  }

  private static void count(HostCounts counts, GaugeWithCallback.Callback out) {
    for (boolean online : new boolean[] {true, false}) {
      String state = online ? "online" : "offline";
      out.call(counts.count(online, null), state, "none");
      Stream.of(NameSource.values())
          .forEach(source -> out.call(counts.count(online, source), state, Text.spelling(source)));
    }
  }

  private static void gauge(
      PrometheusRegistry into,
      String name,
      String help,
      Consumer<GaugeWithCallback.Callback> values,
      String... labels) {
    GaugeWithCallback.builder()
        .name("rollcall_" + name)
        .help(help)
        .labelNames(labels)
        .callback(values)
        .register(into);
  }

  private static void counter(
      PrometheusRegistry into,
      String name,
      String help,
      Consumer<CounterWithCallback.Callback> values,
      String... labels) {
    CounterWithCallback.builder()
        .name("rollcall_" + name + "_total")
        .help(help)
        .labelNames(labels)
        .callback(values)
        .register(into);
  }

  private static void perLink(
      PrometheusRegistry into,
      DaemonStatus health,
      String name,
      String help,
      ToLongFunction<DaemonStatus.Link> count) {
    counter(
        into,
        name,
        help,
        out ->
            health.links().forEach(link -> out.call((double) count.applyAsLong(link), link.name())),
        "link");
  }

  @Override
  public void close() {
    server.close();
  }
}
