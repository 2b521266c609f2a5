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

/** A program running in a {@link Machine}. */
public final class Program {
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private final Process entry;
  private final Path log;

  Program(Process entry, Path log) {
    this.entry = entry;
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
    return entry.isAlive();
  }

  /** Waits until it is ready, and fails with its log if it ends or takes too long. */
  public Program awaitReady(BooleanSupplier ready) {
    if (!Shell.eventually(PATIENCE, () -> !isAlive() || ready.getAsBoolean()) || !isAlive()) {
      throw Shell.failure(log.getFileName() + " shows a program that did not start: " + log());
    }
    return this;
  }

  /** Its process id as this JVM sees it. */
  public long pid() {
    awaitReady(() -> entry.children().findAny().isPresent());
    return entry.children().findFirst().orElseThrow().pid();
  }

  /** Sends it a signal, such as {@code HUP}, if it is still running. */
  public void signal(String name) {
    Shell.eventually(PATIENCE, () -> !isAlive() || entry.children().findAny().isPresent());
    // nsenter stops when its child does, and wakes the child when it is woken itself.
    Stream<ProcessHandle> targets =
        name.equals("CONT")
            ? Stream.concat(entry.children(), Stream.of(entry.toHandle()))
            : entry.children();
    targets.forEach(target -> Shell.run(List.of("sh", "-c", "kill -" + name + " " + target.pid())));
  }

  /** Sends it a signal that ends it, and returns its exit status. */
  public int end(String signal) {
    signal(signal);
    if (!Shell.eventually(PATIENCE, () -> !isAlive())) {
      throw Shell.failure(log.getFileName() + " shows a program that did not end: " + log());
    }
    return entry.exitValue();
  }
}
