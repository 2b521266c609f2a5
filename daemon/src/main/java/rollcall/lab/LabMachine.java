package rollcall.lab;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/**
 * A Linux machine: its own network, host name, mounts and processes. Its first process only waits
 * on a pipe from this JVM, so however the JVM ends, the kernel removes the machine and all in it.
 */
public final class LabMachine {
  private final Path folder;
  private final Process initProcess;
  private final long pid;

  LabMachine(Path folder) {
    this.folder = folder;
    try {
      Files.createDirectories(folder);
      initProcess =
          CommandRunner.builder(
                  List.of(
                      "unshare",
                      "--net",
                      "--uts",
                      "--mount",
                      "--pid",
                      "--fork",
                      "--kill-child",
                      "--mount-proc",
                      "sh",
                      "-c",
                      "echo; read -r _"))
              .start();
      if (initProcess.getInputStream().read() < 0) {
        throw new IOException(
            new String(initProcess.getErrorStream().readAllBytes(), UTF_8).strip());
      }
      pid = initProcess.children().findFirst().orElseThrow().pid();
    } catch (IOException e) {
      throw CommandRunner.failure("cannot make a namespace: " + e.getMessage());
    }
  }

  /** A path in the machine's own folder. */
  public Path path(String name) {
    return folder.resolve(name);
  }

  /** Writes a file in the machine's own folder. */
  public Path write(String name, String text) {
    try {
      return Files.writeString(path(name), text);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Runs a program to its end. */
  public CommandRunner.Result run(String... command) {
    return CommandRunner.run(inNamespaces(List.of(command)));
  }

  /** Runs a script that must succeed, and returns its output. */
  public String sh(String script) {
    return run("sh", "-ec", script).orFail();
  }

  /** Starts a program, whose output is added to {@code name.log}. */
  public LabProcess start(String name, String... command) {
    try {
      Path log = path(name + ".log");
      return new LabProcess(
          CommandRunner.builder(inNamespaces(List.of(command)))
              .redirectErrorStream(true)
              .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()))
              .start(),
          log);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Runs a cable from a new interface here to a new one in another machine. Both ends are down. */
  public void addVethPair(String here, LabMachine other, String there) {
    CommandRunner.run(
            List.of(
                "nsenter",
                "--net",
                "--target",
                String.valueOf(pid),
                "ip",
                "link",
                "add",
                here,
                "type",
                "veth",
                "peer",
                "name",
                there,
                "netns",
                String.valueOf(other.pid)))
        .orFail();
  }

  private List<String> inNamespaces(List<String> command) {
    return Stream.concat(
            Stream.of(
                "nsenter",
                "--net",
                "--uts",
                "--mount",
                "--pid",
                "--target",
                String.valueOf(pid),
                "env",
                "-C",
                folder.toString()),
            command.stream())
        .toList();
  }

  void kill() {
    initProcess.destroyForcibly();
  }

  void awaitExit() {
    CommandRunner.eventually(
        Duration.ofSeconds(5), () -> !Files.exists(Path.of("/proc/" + pid + "/ns/net")));
  }
}
