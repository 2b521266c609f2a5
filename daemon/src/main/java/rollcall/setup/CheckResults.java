package rollcall.setup;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import rollcall.base.IoAction;
import rollcall.base.Text;
import rollcall.config.Settings;

/** What {@code rollcall check} has tried so far, and how each thing turned out. */
public final class CheckResults {
  private static final String SERVICE_USER = "rollcall";

  /** How one thing turned out. */
  public enum Result {
    OK,
    /** The daemon works, but not as well as it could. */
    WARNING,
    FAILED
  }

  /** One thing that was tried. */
  public record Item(String subject, Result result, String message) {}

  private final Settings settings;
  private final List<Item> items = new ArrayList<>();

  CheckResults(Settings settings) {
    this.settings = settings;
  }

  List<Item> items() {
    return List.copyOf(items);
  }

  /** Whether a daemon with these settings is running, and so has its ports already. */
  public boolean isDaemonRunning() {
    return !Files.notExists(settings.controlSocket());
  }

  /** Adds a result. */
  public void add(String subject, Result result, String message) {
    items.add(new Item(subject, result, withoutFullStop(message)));
  }

  /** Adds a failure if there is a problem, and says whether there is none. */
  public boolean require(String subject, Optional<String> problem, String good) {
    add(subject, problem.isEmpty() ? Result.OK : Result.FAILED, problem.orElse(good));
    return problem.isEmpty();
  }

  /** Tries an action. If it fails, the advice follows its cause. */
  public void attempt(String subject, IoAction action, String good, String advice) {
    try {
      action.run();
      add(subject, Result.OK, good);
    } catch (IOException e) {
      add(subject, Result.FAILED, withoutFullStop(Text.cause(e)) + advice);
    }
  }

  /** Checks a file as the service's own user, who cannot read all that root can. */
  public void requireReadable(String subject, Path file, String good) {
    boolean closed;
    try {
      closed =
          Files.getOwner(settings.stateDir()).getName().equals(SERVICE_USER)
              && Files.getOwner(Path.of("/proc/self")).getName().equals("root")
              && new ProcessBuilder(
                          "setpriv",
                          "--reuid",
                          SERVICE_USER,
                          "--regid",
                          SERVICE_USER,
                          "--init-groups",
                          "test",
                          "-r",
                          file.toString())
                      .start()
                      .onExit()
                      .join()
                      .exitValue()
                  != 0;
    } catch (IOException e) {
      closed = false;
    }
    add(
        subject,
        closed ? Result.FAILED : Result.OK,
        closed
            ? "the service's user cannot read "
                + file
                + "; correct that with: chgrp rollcall "
                + file
                + " && chmod g+r "
                + file
            : good);
  }

  private static String withoutFullStop(String sentence) {
    return sentence.replaceFirst("\\.$", "");
  }
}
