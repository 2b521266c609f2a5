package rollcall.service;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.config.Settings;

/** Sets Logback up in code, which spares every command the time to read XML. */
public final class Logging extends ch.qos.logback.core.spi.ContextAwareBase
    implements ch.qos.logback.classic.spi.Configurator {
  private static final String OURS = "rollcall";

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

  /** Starts the daemon's log. */
  public static void apply(Settings.Log settings) {
    ch.qos.logback.classic.Logger logger =
        (ch.qos.logback.classic.Logger) LoggerFactory.getLogger(OURS);
    LineAppender appender = new LineAppender();
    appender.setContext(logger.getLoggerContext());
    appender.start();
    logger.detachAndStopAllAppenders();
    logger.addAppender(appender);
    logger.setLevel(ch.qos.logback.classic.Level.toLevel(settings.level().name()));
  }
}
