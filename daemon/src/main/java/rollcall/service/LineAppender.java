package rollcall.service;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.AppenderBase;
import java.io.IOException;
import rollcall.loop.Threads;
import rollcall.net.Text;

/** Writes each event as one line in which no text, wherever it came from, can act as a control. */
final class LineAppender extends AppenderBase<ILoggingEvent> {
  private Outlet outlet = Outlet.plain();

  synchronized void switchTo(Outlet next) {
    Threads.closeQuietly(outlet);
    outlet = next;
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
      outlet.write(
          event.getInstant(),
          ch.qos.logback.classic.util.LevelToSyslogSeverity.convert(event),
          Text.printable(event.getFormattedMessage() + trace));
    } catch (IOException e) {
      // The log's own disk is full or its reader has gone, and there is nowhere else to say so.
    }
  }
}
