package rollcall.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiFunction;
import org.xbill.DNS.Name;
import rollcall.net.HostId;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.records.HostEvent;
import rollcall.report.AddressEvidence;
import rollcall.report.ConfirmedAddress;
import rollcall.resolver.HostChangeSink;
import rollcall.resolver.HostSnapshot;
import rollcall.resolver.LinkId;
import rollcall.sim.TestPackets;
import rollcall.store.HistoryStore;
import rollcall.store.StateStore;

/** Questions to a full history, and what the history costs a burst. */
final class HistoryBenchmark {
  private static final int HOSTS = 1000;
  private static final int EVENTS = 1_000_000;
  private static final int RUNS = Integer.getInteger("runs", 7);

  private HistoryBenchmark() {}

  static void measure() throws IOException {
    try (BenchmarkNetwork network = new BenchmarkNetwork()) {
      fill(network.router.path("state"));
      Bench.print(
          "a million events and their spans: %d MB",
          Files.size(network.router.path("state/history.db")) >> 20);
      network.startDaemon("");
      for (List<String> question :
          List.of(
              List.of("history", "sim-7"),
              List.of("history", host(7).mac().toString()),
              List.of("history", temporary(250_000).toString()),
              List.of("history", "sim-7", "--at", "3d"),
              List.of("events", "--since", "2h"))) {
        List<Double> seconds = new ArrayList<>();
        long lines = 0;
        for (int run = 0; run < RUNS; run++) {
          long start = System.nanoTime();
          lines =
              network
                  .rollcall
                  .run(question.toArray(String[]::new))
                  .orFail()
                  .lines()
                  .filter(line -> line.contains("sim-"))
                  .count();
          seconds.add((System.nanoTime() - start) / 1e9);
        }
        if (lines == 0) {
          throw new IllegalStateException("no answer to " + question);
        }
        Bench.print(
            "rollcall %s: %s s, %d lines",
            String.join(" ", question), Bench.medianAndRange(seconds, "%.2f"), lines);
      }
    }
    Map<String, List<Double>> bursts = new TreeMap<>();
    for (int run = 0; run < 2 * RUNS; run++) {
      String kept = run % 2 == 0 ? "0s" : "7d";
      try (BenchmarkNetwork network = new BenchmarkNetwork()) {
        double seconds =
            network.join(
                10_000, () -> network.startDaemon("[resolver]\nhistory = '" + kept + "'\n"));
        bursts.computeIfAbsent(kept, first -> new ArrayList<>()).add(seconds);
        long stored =
            network
                .rollcall
                .run("events")
                .orFail()
                .lines()
                .filter(line -> line.contains(" new ") && line.contains("sim-"))
                .count();
        if (stored != (kept.equals("0s") ? 0 : 10_000)) {
          throw new IllegalStateException(stored + " hosts are in the history");
        }
      }
    }
    bursts.forEach(
        (kept, seconds) ->
            Bench.print(
                "10,000 hosts with history = %s: %s s",
                kept, Bench.medianAndRange(seconds, "%.2f")));
  }

  private static HostId host(int index) {
    return HostId.of(HostBurstSimulator.host(index).mac);
  }

  private static IpAddress temporary(int serial) {
    return new IpAddress(HostBurstSimulator.PREFIX, (serial + 1) * 0x9e3779b97f4a7c15L);
  }

  /** Over six days, each host keeps replacing its temporary address. */
  private static void fill(Path folder) throws IOException {
    Name zone = TestPackets.name("home.arpa");
    LinkId link = new LinkId(LinkId.LOCAL, "br1");
    Instant start = Instant.now().minus(Duration.ofDays(6));
    try (StateStore state = StateStore.open(folder);
        HistoryStore history = HistoryStore.open(folder, Duration.ofDays(7), () -> {})) {
      for (int serial = 0; serial < EVENTS / 2; serial++) {
        Instant time = start.plus(Duration.ofDays(6).multipliedBy(serial).dividedBy(EVENTS / 2));
        HostId id = host(serial % HOSTS);
        HostLabel name = new HostLabel("sim-" + serial % HOSTS);
        BiFunction<HostEvent.Type, Integer, HostEvent> event =
            (type, number) ->
                new HostEvent(
                    time,
                    type,
                    id,
                    name,
                    zone,
                    null,
                    temporary(number),
                    "temporary",
                    link.link(),
                    link.agent());
        history.onChange(
            new HostChangeSink.Change(
                time,
                new HostSnapshot(
                    id,
                    name,
                    zone,
                    HostSnapshot.Presence.PRESENT,
                    link,
                    List.of(new ConfirmedAddress(temporary(serial), AddressEvidence.PICKED)),
                    List.of()),
                List.of(
                    event.apply(HostEvent.Type.ADDRESS_ADDED, serial),
                    event.apply(HostEvent.Type.ADDRESS_REMOVED, serial - HOSTS))));
        if (serial % 20_000 == 0) {
          history.flush();
        }
      }
      if (!history.flush() || !state.flush() || history.lost() > 0) {
        throw new IllegalStateException("the history has lost " + history.lost() + " events");
      }
    }
  }
}
