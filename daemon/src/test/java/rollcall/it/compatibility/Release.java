package rollcall.it.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;
import rollcall.it.RealNetwork;
import rollcall.lab.CommandRunner;

/** A released commit, built from git history on first use and kept under {@code .cache}. */
record Release(String commit) {
  /** Every release, oldest first. None is ever removed. */
  static final List<Release> ALL = List.of(new Release("00a347c21300eafc1aa11293ec4de58a4557b8f6"));

  /**
   * The lock keeps parallel forks apart, and Maven inherits it, so it outlasts a killed test. The
   * marker comes last, so an interrupted build starts again. A release's launcher builds it.
   */
  private static final String BUILD_SCRIPT =
      """
      folder=$1
      shift
      mkdir -p "${folder%/*}"
      exec 8>"$folder.lock"
      flock 8
      [ ! -e "$folder/complete" ] || exit 0
      rm -rf "$folder"
      mkdir "$folder"
      "$@" > "$folder/source.tar"
      tar --extract --touch --no-same-owner --file "$folder/source.tar" --directory "$folder"
      rm "$folder/source.tar"
      "$folder/bin/rollcall" --version
      sync --file-system "$folder"
      touch "$folder/complete"
      """;

  /** Builds it if need be. Skips the test if this copy lacks the commit, even with CI set. */
  Build build() {
    if (!isInHistory()) {
      String reason = "this copy's git history does not have the release " + this;
      System.err.println("SKIPPED a compatibility test: " + reason);
      Assumptions.abort(reason);
    }
    Path folder = RealNetwork.ROOT.resolve(".cache/release-" + this);
    List<String> command =
        Stream.concat(
                Stream.of("timeout", "20m", "sh", "-ec", BUILD_SCRIPT, "sh", folder.toString()),
                git("archive", commit).stream())
            .toList();
    try {
      // CommandRunner.run allows two minutes, which a first build on a busy machine can exceed.
      Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
      String output = new String(process.getInputStream().readAllBytes(), UTF_8);
      assertThat(process.onExit().join().exitValue())
          .as("the exit status of building %s, which printed:%n%s", folder, output)
          .isZero();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return new Build(folder);
  }

  /** Any other failure of git fails the test, so that it cannot pass for a missing history. */
  private boolean isInHistory() {
    if (!Files.exists(RealNetwork.ROOT.resolve(".git"))) {
      return false;
    }
    CommandRunner.Result found =
        CommandRunner.run(git("rev-parse", "--verify", "--quiet", commit + "^{commit}"));
    if (found.status() == 1 || found.err().contains("not a git repository")) {
      return false;
    }
    found.orFail();
    return true;
  }

  /** Under sudo the checkout belongs to another user, which git refuses unless told otherwise. */
  private static List<String> git(String... arguments) {
    return Stream.concat(
            Stream.of(
                "env",
                "LC_ALL=C",
                "git",
                "-c",
                "safe.directory=" + RealNetwork.ROOT,
                "--git-dir=" + RealNetwork.ROOT.resolve(".git")),
            Stream.of(arguments))
        .toList();
  }

  @Override
  public String toString() {
    return commit.substring(0, 7);
  }
}
