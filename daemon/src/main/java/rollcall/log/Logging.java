package rollcall.log;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sets Logback up in code, which spares every command the time to read XML. */
public final class Logging extends ch.qos.logback.core.spi.ContextAwareBase
    implements ch.qos.logback.classic.spi.Configurator {
  private static final String OURS = "rollcall";
  private static final LineAppender APPENDER = new LineAppender();

  /** Called by Logback, which finds it as a service. */
  public Logging() {}

  /**
   * Nothing is logged until {@link #apply}, and the libraries never are: we report their errors.
   */
  @Override
  public ExecutionStatus configure(ch.qos.logback.classic.LoggerContext context) {
    context.getLogger(Logger.ROOT_LOGGER_NAME).setLevel(ch.qos.logback.classic.Level.OFF);
    return ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY;
  }

  /** Whether standard error leads to systemd's journal, as in systemd.exec(5). */
  public static boolean isJournal() {
    String stream = System.getenv("JOURNAL_STREAM");
    Path err = Path.of("/proc/self/fd/2");
    try {
      return stream != null
          && stream.equals(
              Files.getAttribute(err, "unix:dev") + ":" + Files.getAttribute(err, "unix:ino"));
    } catch (IOException e) {
      return false;
    }
  }

  /** Starts the daemon's log, or moves it. */
  public static void apply(LogSettings settings) throws IOException {
    ch.qos.logback.classic.Logger logger =
        (ch.qos.logback.classic.Logger) LoggerFactory.getLogger(OURS);
    if (!APPENDER.isStarted()) {
      APPENDER.setContext(logger.getLoggerContext());
      APPENDER.start();
      logger.addAppender(APPENDER);
    }
    APPENDER.switchTo(
        switch (settings.target()) {
          case AUTO -> isJournal() ? LogOutput.journal() : LogOutput.plain();
          case JOURNAL -> LogOutput.journal();
          case STDERR -> LogOutput.plain();
          case SYSLOG ->
              settings.remote().isPresent()
                  ? new LogOutput.RemoteSyslog(settings.remote().get())
                  : new LogOutput.LocalSyslog();
        });
    logger.setLevel(ch.qos.logback.classic.Level.toLevel(settings.level().name()));
  }
}
