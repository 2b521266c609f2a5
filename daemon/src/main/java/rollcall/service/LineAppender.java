package rollcall.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.AppenderBase;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.time.temporal.ChronoUnit;
import rollcall.net.Text;

/** Writes each event as one line in which no text, wherever it came from, can act as a control. */
final class LineAppender extends AppenderBase<ILoggingEvent> {
  private final OutputStream out = new FileOutputStream(FileDescriptor.err);

  @Override
  protected void append(ILoggingEvent event) {
    String trace =
        event.getThrowableProxy() == null
            ? ""
            : ": "
                + ThrowableProxyUtil.asString(event.getThrowableProxy())
                    .replaceAll("\\s*\\n\\s*", " | ");
    String line =
        event.getInstant().truncatedTo(ChronoUnit.SECONDS)
            + " "
            + event.getLevel()
            + " "
            + Text.printable(event.getFormattedMessage() + trace)
            + "\n";
    try {
      out.write(line.getBytes(UTF_8));
    } catch (IOException e) {
      // The log's own disk is full or its reader has gone, and there is nowhere else to say so.
    }
  }
}
