package rollcall.hook;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import rollcall.base.Text;
import rollcall.os.OutputPipe;
import rollcall.os.ProcessGroups;

/** One run of the hook, for one event. */
final class HookRun {
  /** A pipe's whole capacity. */
  private static final int READ_SIZE = 65_536;

  /** So much of the end of its standard error is kept, for the log. */
  private static final int TAIL_SIZE = 300;

  private static final long POLL_MILLIS = 20;

  /** How it went, and unless that was well, why. */
  record Outcome(HookResult result, String cause, String lastWords) {}

  private final ByteBuffer buffer = ByteBuffer.allocateDirect(READ_SIZE);
  private final HookLauncher launcher;
  private final Duration limit;
  private byte[] tail = new byte[0];

  HookRun(HookLauncher launcher, Duration limit) {
    this.launcher = launcher;
    this.limit = limit;
  }

  /** Runs the command to its end. However that comes, it leaves no process behind. */
  Outcome run(HookCommand command, String event) throws InterruptedException {
    tail = new byte[0];
    try (OutputPipe errors = new OutputPipe()) {
      Process process = launcher.start(command, errors);
      boolean ended;
      try {
        write(process, event);
        ended = await(process, errors);
      } finally {
        kill(process);
      }
      read(errors);
      String lastWords =
          Text.printable(new String(tail, UTF_8).strip().replaceAll("\\s*\\n\\s*", " | "));
      if (!ended) {
        return new Outcome(
            HookResult.TIMED_OUT, "was ended after " + limit.toSeconds() + " s", lastWords);
      }
      return new Outcome(
          process.exitValue() == 0 ? HookResult.OK : HookResult.FAILED,
          "failed with status " + process.exitValue(),
          lastWords);
    } catch (IOException e) {
      return new Outcome(HookResult.FAILED, "cannot be run", Text.printable(Text.cause(e)));
    }
  }

  /** An event is smaller than the smallest pipe, so this never waits. */
  private static void write(Process process, String event) {
    try (OutputStream in = process.getOutputStream()) {
      in.write((event + "\n").getBytes(UTF_8));
    } catch (IOException e) {
      // It need not read its input.
    }
  }

  /** The pauses bound the processor time that a flood of output can cost the daemon. */
  private boolean await(Process process, OutputPipe errors) throws InterruptedException {
    long deadline = System.nanoTime() + limit.toNanos();
    while (System.nanoTime() - deadline < 0) {
      if (process.waitFor(read(errors) ? 1 : POLL_MILLIS, TimeUnit.MILLISECONDS)) {
        return true;
      }
    }
    return false;
  }

  private boolean read(OutputPipe errors) {
    int count = errors.read(buffer);
    int fresh = Math.min(count, TAIL_SIZE);
    int kept = Math.min(tail.length, TAIL_SIZE - fresh);
    tail = Arrays.copyOfRange(tail, tail.length - kept, tail.length + fresh);
    buffer.get(count - fresh, tail, kept, fresh);
    return count > 0;
  }

  /** A child such as timeout(1) has a group of its own, and is found by its parent. */
  private static void kill(Process process) throws IOException {
    List<ProcessHandle> descendants =
        process.isAlive() ? process.descendants().toList() : List.of();
    process.destroyForcibly();
    ProcessGroups.kill(process);
    descendants.forEach(ProcessHandle::destroyForcibly);
  }
}
