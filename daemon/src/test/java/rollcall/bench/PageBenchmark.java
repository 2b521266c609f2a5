package rollcall.bench;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import rollcall.it.Browser;
import rollcall.loop.Threads;

/** The page with 10,000 hosts, in Chromium. */
final class PageBenchmark {
  private static final int HOSTS = 10_000;
  private static final int RUNS = Integer.getInteger("runs", 9);
  private static final int OPEN_SECONDS = 60;
  private static final String URL = "http://[::1]:9371/";

  /** Gives the time from the start of navigation to the end of the first frame that has rows. */
  private static final String WATCH_FOR_ROWS =
      """
      window.usable = new Promise((resolve) => new MutationObserver((changes, observer) => {
        if (document.querySelector("#rows tr")) {
          observer.disconnect();
          requestAnimationFrame(() => setTimeout(() => resolve(performance.now())));
        }
      }).observe(document, { childList: true, subtree: true }));
      """;

  private static final String TIME_A_SEARCH =
      """
      new Promise((resolve) => {
        const start = performance.now();
        search.value = "sim-9999";
        search.dispatchEvent(new Event("input"));
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
      })
      """;

  private PageBenchmark() {}

  static void measure() throws IOException {
    try (BenchmarkNetwork network = new BenchmarkNetwork()) {
      network.join(HOSTS, () -> network.startDaemon("[web]\n"));
      Browser browser = new Browser(network.router);
      browser.devTools("Page.addScriptToEvaluateOnNewDocument", Map.of("source", WATCH_FOR_ROWS));
      List<Double> loads = new ArrayList<>();
      List<Double> searches = new ArrayList<>();
      List<Double> fetches = new ArrayList<>();
      List<Double> commands = new ArrayList<>();
      for (int run = 0; run < RUNS; run++) {
        browser.get("about:blank");
        long start = System.nanoTime();
        network.rollcall.run("hosts").orFail();
        commands.add((System.nanoTime() - start) / 1e9);
        browser.get(URL);
        loads.add(((Number) browser.evaluate("usable")).doubleValue() / 1000);
        fetches.add(
            ((Number)
                        browser.evaluate(
                            "performance.getEntriesByName(location.origin +"
                                + " '/api/hosts')[0].duration"))
                    .doubleValue()
                / 1000);
        searches.add(((Number) browser.evaluate(TIME_A_SEARCH)).doubleValue());
        if (!browser.text("#count").startsWith("1 of 10,001 hosts")) {
          throw new IllegalStateException("the page shows: " + browser.text("main"));
        }
      }
      Bench.print(
          "usable with %,d hosts: %s s; the first load %.2f s",
          HOSTS, Bench.medianAndRange(loads, "%.2f"), loads.get(0));
      Bench.print("of that, /api/hosts: %s s", Bench.medianAndRange(fetches, "%.2f"));
      Bench.print(
          "rollcall hosts, on the same table: %s s", Bench.medianAndRange(commands, "%.2f"));
      Bench.print("a search: %s ms", Bench.medianAndRange(searches, "%.0f"));
      Bench.print("the daemon with the page left open: %.2f%% of a core", percentOfCore(network));
    }
  }

  private static double percentOfCore(BenchmarkNetwork network) {
    double before = BenchmarkNetwork.cpuSeconds(network.rollcall.daemon());
    Threads.pause(OPEN_SECONDS * 1000);
    return 100 * (BenchmarkNetwork.cpuSeconds(network.rollcall.daemon()) - before) / OPEN_SECONDS;
  }
}
