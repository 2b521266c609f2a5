package rollcall.lab;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import rollcall.loop.Threads;

/** Runs the programs that a lab is made of, looking first among those that the set-up unpacked. */
public final class CommandRunner {
  private static final long TIMEOUT_SECONDS = 120;

  /** What a program printed, and its exit status. */
  public record Result(List<String> command, int status, String out, String err) {
    /** Its output, if it succeeded. */
    public String orFail() {
      if (status != 0) {
        throw failure(String.join(" ", command).strip() + " failed: " + (err + out).strip());
      }
      return out;
    }
  }

  private CommandRunner() {}

  /** The folder into which the peers' packages were unpacked. */
  public static Path peerSoftwareRoot() {
    return Path.of(Objects.toString(System.getenv("ROLLCALL_PEERS"), "/"));
  }

  /** Those of these programs that are neither unpacked nor installed. */
  public static List<String> missing(Collection<String> programs) {
    List<String> folders =
        List.of(requireNonNull(builder(List.of()).environment().get("PATH")).split(":", -1));
    return programs.stream()
        .filter(
            program ->
                folders.stream().noneMatch(folder -> Files.isExecutable(Path.of(folder, program))))
        .toList();
  }

  /** Runs a program to its end. */
  public static Result run(List<String> command) {
    try {
      Process process = builder(command).start();
      process.getOutputStream().close();
      FutureTask<String> out = drain(process.getInputStream());
      FutureTask<String> err = drain(process.getErrorStream());
      if (!process.waitFor(TIMEOUT_SECONDS, TimeUnit.SECONDS)) {
        process.descendants().forEach(ProcessHandle::destroyForcibly);
        process.destroyForcibly();
      }
      return new Result(command, process.waitFor(), out.get(), err.get());
    } catch (IOException | ExecutionException | InterruptedException e) {
      throw failure("cannot run " + command.get(0) + ": " + e.getMessage());
    }
  }

  /** Waits for something to come true; false if it does not in time. */
  public static boolean eventually(Duration timeout, BooleanSupplier condition) {
    long deadline = System.nanoTime() + timeout.toNanos();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() > deadline || !Threads.pause(50)) {
        return false;
      }
    }
    return true;
  }

  static UncheckedIOException failure(String message) {
    return new UncheckedIOException(message, new IOException(message));
  }

  static ProcessBuilder builder(List<String> command) {
    ProcessBuilder builder = new ProcessBuilder(command);
    String programs =
        Stream.of("usr/sbin", "usr/bin", "sbin", "bin", "lib/systemd", "usr/lib/systemd")
            .map(peerSoftwareRoot()::resolve)
            .map(Path::toString)
            .collect(Collectors.joining(":"));
    builder
        .environment()
        .merge(
            "PATH",
            programs,
            (usual, ours) -> ours + ":" + usual + ":/usr/sbin:/sbin:/usr/lib/systemd");
    if (peerSoftwareRoot().getNameCount() > 0) {
      builder
          .environment()
          .put("LD_LIBRARY_PATH", peerSoftwareRoot().resolve("libraries").toString());
    }
    builder.environment().keySet().removeAll(List.of("JOURNAL_STREAM", "NOTIFY_SOCKET"));
    return builder;
  }

  private static FutureTask<String> drain(InputStream stream) {
    FutureTask<String> text = new FutureTask<>(() -> new String(stream.readAllBytes(), UTF_8));
    Threads.start("drain", text);
    return text;
  }
}
