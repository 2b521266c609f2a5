package rollcall.hook;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import rollcall.loop.Threads;
import rollcall.os.OutputPipe;
import rollcall.os.ThreadCapabilities;

/**
 * Starts the hook with no capabilities and none of the daemon's descriptors, as the leader of a new
 * process group.
 */
public final class HookLauncher implements AutoCloseable {
  /** What systemd tells the daemon alone. */
  private static final List<String> PRIVATE_VARIABLES =
      List.of("NOTIFY_SOCKET", "WATCHDOG_PID", "WATCHDOG_USEC", "JOURNAL_STREAM");

  /**
   * Its thread gives up its capabilities. It does nothing else, as root may need them even to load
   * a class.
   */
  private final ExecutorService starter =
      Executors.newSingleThreadExecutor(work -> Threads.make("hook-start", work));

  private boolean dropped;

  HookLauncher() {}

  /** Fails unless this process could start the command as a hook. It is not run. */
  public static void check(HookCommand command) throws IOException {
    try (HookLauncher launcher = new HookLauncher()) {
      launcher.withoutCapabilities(() -> commandLine(command));
    }
  }

  Process start(HookCommand command, OutputPipe errors) throws IOException {
    return withoutCapabilities(
        () -> {
          ProcessBuilder builder =
              new ProcessBuilder(commandLine(command))
                  .directory(Path.of("/").toFile())
                  .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                  .redirectError(errors.redirect());
          builder.environment().keySet().removeAll(PRIVATE_VARIABLES);
          return builder.start();
        });
  }

  private static List<String> commandLine(HookCommand command) throws IOException {
    Path setsid =
        HookCommand.inPath("setsid")
            .orElseThrow(
                () -> new IOException("there is no setsid to start it with; install util-linux"));
    return Stream.concat(
            Stream.of(setsid.toString(), command.locate().toString()), command.arguments().stream())
        .toList();
  }

  /** It waits through an interrupt, which would else leave a process that nobody knows of. */
  private <T> T withoutCapabilities(Callable<T> work) throws IOException {

    CompletableFuture<T> result = new CompletableFuture<>();
    starter.execute(
        () -> {
          try {
            if (!dropped) {
              ThreadCapabilities.dropForGood();
              dropped = true;
            }
            result.complete(work.call());
          } catch (Exception | LinkageError e) {
            result.completeExceptionally(e);
          }
        });
    try {
      return result.join();
    } catch (CompletionException e) {
      throw new IOException(Objects.requireNonNullElse(e.getCause(), e).getMessage(), e);
    }
  }

  @Override
  public void close() {
    starter.shutdown();
  }
}
