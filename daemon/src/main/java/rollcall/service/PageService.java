package rollcall.service;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import rollcall.config.WebSettings;
import rollcall.control.CommandDispatcher;
import rollcall.control.ControlledDaemon;
import rollcall.web.PageServer;

/**
 * Keeps the page in step with {@code [web]}. While that is absent, no class of the page is loaded.
 */
final class PageService implements AutoCloseable {
  private final ControlledDaemon daemon;
  private final LongSupplier clock;
  private final ListenSockets socket;
  private final LongSupplier eventCount;
  private Optional<String> password = Optional.empty();

  PageService(ControlledDaemon daemon, LongSupplier eventCount, LongSupplier clock) {
    this.daemon = daemon;
    this.clock = clock;
    socket = new ListenSockets("web.listen", daemon);
    this.eventCount = eventCount;
  }

  /** Runs under the daemon's lock. */
  void update(Optional<WebSettings> settings, Optional<String> newPassword) throws IOException {
    if (settings.isEmpty() || !newPassword.equals(password)) {
      socket.close();
    }
    password = newPassword;
    if (settings.isPresent()) {
      socket.update(
          List.of(settings.get().listen()),
          endpoint ->
              new PageServer(
                  endpoint, newPassword, new CommandDispatcher(daemon)::answer, eventCount, clock));
    }
  }

  Stream<String> problems() {
    return socket.problems();
  }

  @Override
  public void close() {
    socket.close();
  }
}
