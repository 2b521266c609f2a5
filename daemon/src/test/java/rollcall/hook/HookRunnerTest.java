package rollcall.hook;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import rollcall.it.RealNetwork;

/** Real processes, with a short time limit and a short queue. */
class HookRunnerTest {
  @TempDir Path folder;
  private HookRunner hook;

  private HookCommand script(String body, String... arguments) throws IOException {
    Path file =
        Files.writeString(
            Files.createTempFile(folder, "hook", ""),
            "#!/bin/sh\ncd " + folder + "\n" + body + "\n");
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
    return new HookCommand(file.toString(), List.of(arguments));
  }

  private void start(HookCommand command, int seconds) {
    hook = new HookRunner(command, Duration.ofSeconds(seconds), 10);
    hook.start();
  }

  @AfterEach
  void stop() {
    if (hook != null) {
      hook.close();
    }
  }

  private List<String> lines(String file) {
    try {
      return Files.readAllLines(folder.resolve(file)).stream()
          .map(line -> line.contains("\"sync\"") ? "sync" : line)
          .toList();
    } catch (IOException e) {
      return List.of();
    }
  }

  private void awaitCount(String result, long count) {
    RealNetwork.eventually(() -> assertThat(hook.results()).containsEntry(result, count));
  }

  private void assertEnded(String pidFile, int count) {
    assertThat(lines(pidFile)).hasSize(count);
    // A zombie has no command.
    RealNetwork.eventually(
        () ->
            assertThat(lines(pidFile))
                .allMatch(
                    pid ->
                        ProcessHandle.of(Long.parseLong(pid))
                            .flatMap(process -> process.info().command())
                            .isEmpty()));
  }

  @Test
  void eventsComeOneAtATimeInOrderAndArgumentsStayText() throws IOException {
    start(
        script(
            "mkdir lock || exit 1; cat >> events; printf '%s\\n' \"$@\" > arguments; rmdir lock",
            "$(touch x)", "", " a  b ", "*", "*"),
        60);
    List<String> events = List.of("1", "$(touch x)", "`touch x`", "é");
    events.forEach(event -> hook.add(() -> event));
    awaitCount("ok", 5);
    assertThat(lines("events")).startsWith("sync").endsWith(events.toArray(String[]::new));
    assertThat(lines("arguments")).containsExactly("$(touch x)", "", " a  b ", "*", "*");
    assertThat(folder.resolve("x")).doesNotExist();
  }

  @Test
  void aFullQueueLosesEventsAndEndsInOneSync() throws IOException {
    start(script("cat >> events; until [ -e go ]; do sleep 0.05; done"), 60);
    RealNetwork.eventually(() -> assertThat(lines("events")).hasSize(1));
    IntStream.range(0, 1000).forEach(i -> hook.add(() -> "" + i));
    assertThat(hook.waiting()).isEqualTo(10);
    assertThat(hook.results()).containsEntry("lost", 990L);
    assertThat(hook.problems()).singleElement().asString().contains("events are lost");

    Files.createFile(folder.resolve("go"));
    awaitCount("ok", 12);
    hook.add(() -> "later");
    awaitCount("ok", 13);
    assertThat(String.join(" ", lines("events"))).isEqualTo("sync 0 1 2 3 4 5 6 7 8 9 sync later");
    assertThat(hook.problems()).isEmpty();
  }

  @Test
  void aSlowHookIsEndedWithItsChildrenHoweverTheyResist() throws IOException {
    start(
        script(
"""
grep -q sync || exit 0
trap '' TERM; echo $$ >> pids
yes & echo $! >> pids
yes >&2 & echo $! >> pids
(sleep 100 & echo $! >> pids)
setsid sleep 100 & echo $! >> pids
wait\
"""),
        2);
    awaitCount("timed_out", 1);
    assertThat(hook.problems())
        .singleElement()
        .asString()
        .contains("was ended after 2 s")
        .hasSizeLessThan(1000);
    assertEnded("pids", 5);
    hook.add(() -> "next");
    awaitCount("ok", 1);
    assertThat(hook.problems()).isEmpty();
  }

  @Test
  void successWithAnEventThatItIgnoresEndsNoFault() throws IOException {
    start(script("! grep -q fails"), 10);
    hook.add(() -> "{\"event\":\"new\",\"name\":\"fails\"}");
    hook.add(() -> "{\"event\":\"address-added\"}");
    awaitCount("ok", 2);
    assertThat(hook.problems()).hasSize(1);
    hook.add(() -> "{\"event\":\"new\"}");
    awaitCount("ok", 3);
    assertThat(hook.problems()).isEmpty();
  }

  @Test
  void aHookMayWriteMuchAndReadNothingButLeavesNothingRunning() throws IOException {
    start(
        script("exec <&-; head -c 3000000 /dev/zero | tee /dev/stderr; yes >&2 & echo $! >> pids"),
        60);
    hook.add(() -> "unread");
    awaitCount("ok", 2);
    assertEnded("pids", 2);
  }

  @Test
  void manyRunsLeaveNoDescriptorOpen() throws IOException {
    hook = new HookRunner(new HookCommand("true", List.of()));
    hook.start();
    awaitCount("ok", 1);
    int before = new File("/proc/self/fd").list().length;
    IntStream.range(0, 100).forEach(i -> hook.add(() -> "event"));
    awaitCount("ok", 101);
    assertThat(new File("/proc/self/fd").list().length).isLessThan(before + 50);
  }

  @Test
  void aStopEndsTheRun() throws IOException {
    start(script("sleep 100 & echo $! >> pids; wait"), 60);
    RealNetwork.eventually(() -> assertThat(lines("pids")).hasSize(1));
    hook.close();
    assertEnded("pids", 1);
  }

  @Test
  void aFailureIsAFaultUntilAnotherCommandWorks() throws IOException {
    start(script("printf 'no\\n\\033[2Jluck\\n' >&2; exit 3"), 60);
    awaitCount("failed", 1);
    assertThat(hook.problems())
        .singleElement()
        .asString()
        .contains("failed with status 3: no | ", "luck")
        .doesNotContain("\033");
    hook.onReload(script("cat >> events"), false);
    awaitCount("ok", 1);
    assertThat(lines("events")).containsExactly("sync");
    assertThat(hook.problems()).isEmpty();
  }

  @Test
  void whatCannotBeRunSaysWhy() throws IOException {
    Map<String, String> causes =
        new HashMap<>(
            Map.of(
                folder + "/absent",
                "there is no ",
                folder.toString(),
                "is not a file",
                "no-such-hook",
                "in PATH",
                "/bin/echo hello",
                "each argument its own quotes",
                Files.createFile(folder.resolve("plain")).toString(),
                "chmod"));
    for (Map.Entry<String, String> bad :
        Map.of("#!/bin/sh\r\n", "DOS line endings", "#! /no/shell -e\n", "needs /no/shell")
            .entrySet()) {
      causes.put(
          Files.writeString(Path.of(script("").program()), bad.getKey()).toString(),
          bad.getValue());
    }
    start(new HookCommand("true", List.of()), 60);
    awaitCount("ok", 1);
    causes.forEach(
        (program, cause) -> {
          hook.onReload(new HookCommand(program, List.of()), false);
          RealNetwork.eventually(
              () ->
                  assertThat(hook.problems())
                      .singleElement()
                      .asString()
                      .contains(program + " cannot be run", cause));
        });
  }
}
