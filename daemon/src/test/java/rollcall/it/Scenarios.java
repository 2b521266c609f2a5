package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import rollcall.loop.Threads;

/** Runs independent scenarios side by side on one network, and reports each one that fails. */
final class Scenarios {
  private final RealNetwork net;
  private final Map<String, FutureTask<Void>> running = new LinkedHashMap<>();

  Scenarios(RealNetwork net) {
    this.net = net;
  }

  Scenarios start(String name, Runnable scenario) {
    FutureTask<Void> task = new FutureTask<>(scenario, null);
    running.put(name, task);
    Threads.start(name, task);
    return this;
  }

  void awaitAll() {
    List<AssertionError> failures = new ArrayList<>();
    running.forEach(
        (name, task) -> {
          try {
            task.get();
          } catch (ExecutionException | InterruptedException e) {
            failures.add(new AssertionError(name + ": " + e.getMessage(), e));
          }
        });
    if (!failures.isEmpty()) {
      net.router.write("hosts.log", net.rollcall.run("hosts").out());
    }
    assertThat(failures).isEmpty();
  }
}
