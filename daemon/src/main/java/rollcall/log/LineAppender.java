package rollcall.log;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.AppenderBase;
import java.io.IOException;
import rollcall.base.Text;
import rollcall.loop.Threads;

/** Writes each event as one line in which no text, wherever it came from, can act as a control. */
final class LineAppender extends AppenderBase<ILoggingEvent> {
  private LogOutput output = LogOutput.plain();

  synchronized void switchTo(LogOutput next) {
    Threads.closeQuietly(output);
    output = next;
  }

  @Override
  protected void append(ILoggingEvent event) {
    String trace =
        event.getThrowableProxy() == null
            ? ""
            : ": "
                + ThrowableProxyUtil.asString(event.getThrowableProxy())
                    .replaceAll("\\s*\\n\\s*", " | ");
    try {
      output.write(
          event.getInstant(),
          ch.qos.logback.classic.util.LevelToSyslogSeverity.convert(event),
          Text.printable(event.getFormattedMessage() + trace));
    } catch (IOException e) {
      // The log's own disk is full or its reader has gone, and there is nowhere else to say so.
    }
  }
}
