package rollcall.cli;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.Reader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import rollcall.control.CommandFailure;
import rollcall.control.ControlClient;
import rollcall.control.ControlRequest;
import rollcall.loop.Threads;
import rollcall.net.IpAddress;
import rollcall.resolver.LinkId;
import rollcall.setup.NeighbourTableCheck;

/** Asks the daemon which addresses are in use, for {@code check}. */
final class OnlineHosts {
  /** A daemon that hangs must not hang the check too. */
  private static final int TIMEOUT_SECONDS = 10;

  private OnlineHosts() {}

  /**
   * Each online host's addresses; none if no daemon has a table, and nothing if it does not answer
   * in time.
   */
  static Optional<List<List<NeighbourTableCheck.Seen>>> ask(Path socket)
      throws InterruptedException {
    FutureTask<List<List<NeighbourTableCheck.Seen>>> answer = new FutureTask<>(() -> read(socket));
    Threads.start("hosts", answer);
    try {
      return Optional.of(answer.get(TIMEOUT_SECONDS, TimeUnit.SECONDS));
    } catch (ExecutionException e) {
      return Optional.of(List.of());
    } catch (TimeoutException e) {
      return Optional.empty();
    }
  }

  private static List<List<NeighbourTableCheck.Seen>> read(Path socket)
      throws CommandFailure, IOException {
    List<List<NeighbourTableCheck.Seen>> hosts = new ArrayList<>();
    try (Reader table = ControlClient.call(socket, ControlRequest.of("hosts"))) {
      TextOutput.each(
          table,
          host -> {
            if (TextOutput.text(host, "state").equals("online")) {
              hosts.add(TextOutput.addresses(host).stream().flatMap(OnlineHosts::seen).toList());
            }
          });
    }
    return hosts;
  }

  private static Stream<NeighbourTableCheck.Seen> seen(JsonObject address) {
    LinkId link = new LinkId(TextOutput.text(address, "agent"), TextOutput.text(address, "link"));
    return IpAddress.parse(TextOutput.text(address, "address")).stream()
        .map(parsed -> new NeighbourTableCheck.Seen(parsed, link));
  }
}
