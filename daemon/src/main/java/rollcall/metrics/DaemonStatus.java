package rollcall.metrics;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import rollcall.resolver.HostCounts;

/**
 * One reading of the daemon, for {@code status}, systemd and Prometheus.
 *
 * @param hosts empty where there is no Resolver in the process
 * @param updates update messages, by result
 * @param messages for each method of finding names that is on, its messages by their outcome
 * @param problems the present faults, as the log has them
 */
public record DaemonStatus(
    long uptimeMillis,
    Optional<HostCounts> hosts,
    List<Link> links,
    Map<String, Long> updates,
    int backlog,
    Events events,
    Optional<Hook> hook,
    List<Peer> agents,
    List<Peer> resolvers,
    Map<String, Map<String, Long>> messages,
    List<String> problems) {
  /** The hook's events since the start by their result, and how many wait. */
  public record Hook(Map<String, Long> results, int waiting) {}

  /** A watched link and its frames. */
  public record Link(
      String name, boolean up, long frames, long malformed, long dropped, long probes) {}

  /** The events since the start, and how many of them the history has lost. */
  public record Events(Map<String, Long> byType, long lostToHistory) {}

  /** A listed Agent, or a listed Resolver, whose name is its address. */
  public record Peer(String name, boolean connected) {}

  /** All this in a line. */
  public String summary() {
    return Stream.of(
            hosts
                .map(
                    counts ->
                        counts.count(true) + " hosts online, " + counts.count(false) + " offline")
                .orElse(""),
            share(links.stream().map(Link::up).toList(), "links up"),
            share(agents.stream().map(Peer::connected).toList(), "Agents connected"),
            share(resolvers.stream().map(Peer::connected).toList(), "Resolvers connected"),
            messages.isEmpty() ? "" : "finding names by " + String.join(", ", messages.keySet()),
            problems.stream().findFirst().orElse(""))
        .filter(part -> !part.isEmpty())
        .collect(Collectors.joining("; "));
  }

  private static String share(List<Boolean> all, String what) {
    return all.isEmpty() ? "" : Collections.frequency(all, true) + " of " + all.size() + " " + what;
  }
}
