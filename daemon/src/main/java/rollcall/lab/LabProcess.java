package rollcall.lab;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/** A program running in a {@link LabMachine}. */
public final class LabProcess {
  private static final Duration TIMEOUT = Duration.ofSeconds(30);

  private final Process nsenter;
  private final Path log;

  LabProcess(Process nsenter, Path log) {
    this.nsenter = nsenter;
    this.log = log;
  }

  /** All that it, and earlier programs of its name, have printed. */
  public String log() {
    try {
      return new String(Files.readAllBytes(log), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Whether it is still running. */
  public boolean isAlive() {
    return nsenter.isAlive();
  }

  /** Waits until it is ready, and fails with its log if it ends or takes too long. */
  public LabProcess awaitReady(BooleanSupplier ready) {
    if (!CommandRunner.eventually(TIMEOUT, () -> !isAlive() || ready.getAsBoolean())
        || !isAlive()) {
      throw CommandRunner.failure(
          log.getFileName() + " shows a program that did not start: " + log());
    }
    return this;
  }

  /** Its process id as this JVM sees it. */
  public long pid() {
    awaitReady(() -> nsenter.children().findAny().isPresent());
    return nsenter.children().findFirst().orElseThrow().pid();
  }

  /** Sends it a signal, such as {@code HUP}, if it is still running. */
  public void signal(String name) {
    CommandRunner.eventually(TIMEOUT, () -> !isAlive() || nsenter.children().findAny().isPresent());
    // nsenter stops when its child does, and wakes the child when it is woken itself.
    Stream<ProcessHandle> targets =
        name.equals("CONT")
            ? Stream.concat(nsenter.children(), Stream.of(nsenter.toHandle()))
            : nsenter.children();
    targets.forEach(
        target -> CommandRunner.run(List.of("sh", "-c", "kill -" + name + " " + target.pid())));
  }

  /** Sends it a signal that ends it, and returns its exit status. */
  public int stop(String signal) {
    signal(signal);
    if (!CommandRunner.eventually(TIMEOUT, () -> !isAlive())) {
      throw CommandRunner.failure(
          log.getFileName() + " shows a program that did not end: " + log());
    }
    return nsenter.exitValue();
  }
}
