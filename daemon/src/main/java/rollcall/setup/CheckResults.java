package rollcall.setup;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import rollcall.base.IoAction;
import rollcall.base.Text;
import rollcall.config.Settings;

/** What {@code rollcall check} has tried so far, and how each thing turned out. */
public final class CheckResults {

  /** How one thing turned out. */
  public enum Result {
    OK,
    /** The daemon works, but not as well as it could. */
    WARNING,
    FAILED
  }

  /**
   * One thing that was tried.
   *
   * @param commands those that correct it, for a shell
   */
  public record Item(String subject, Result result, String message, List<String> commands) {
    /** All that there is to say, in one string. */
    public String messageWithCommands() {
      return commands.isEmpty()
          ? message
          : message + "; correct that with: " + String.join(" && ", commands);
    }
  }

  private final Settings settings;
  private final Optional<ServiceUser> service;
  private final List<Item> items = new ArrayList<>();

  CheckResults(Settings settings) {
    this.settings = settings;
    service = ServiceUser.of(settings);
  }

  List<Item> items() {
    return List.copyOf(items);
  }

  /** Whether a daemon with these settings is running, and so has its ports already. */
  public boolean isDaemonRunning() {
    return !Files.notExists(settings.controlSocket());
  }

  /** Whether these are the packaged service's settings, and are tried as its user. */
  boolean isForService() {
    return service.isPresent();
  }

  /** Adds a result. */
  public void add(String subject, Result result, String message) {
    items.add(new Item(subject, result, withoutFullStop(message), List.of()));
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
    if (isOpenToService(subject, user -> user.toReading(file))) {
      add(subject, Result.OK, good);
    }
  }

  /**
   * Adds a failure if the packaged service would meet an obstacle, and says whether it would not.
   */
  boolean isOpenToService(
      String subject, Function<ServiceUser, Optional<ServiceUser.Obstacle>> attempt) {
    Optional<ServiceUser.Obstacle> obstacle = service.flatMap(attempt);
    obstacle.ifPresent(
        found -> items.add(new Item(subject, Result.FAILED, found.cause(), found.commands())));
    return obstacle.isEmpty();
  }

  private static String withoutFullStop(String sentence) {
    return sentence.replaceFirst("\\.$", "");
  }
}
