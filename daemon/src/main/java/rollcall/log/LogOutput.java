package rollcall.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Closeable;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import rollcall.base.LocalHostName;
import rollcall.loop.Threads;
import rollcall.net.Endpoint;
import rollcall.os.UnixDatagrams;

/** Where log lines go, and in what form. The text is already safe to show. */
interface LogOutput extends Closeable {
  /** Writes a line that has a severity as in syslog(3). */
  void write(Instant date, int severity, String text) throws IOException;

  @Override
  default void close() throws IOException {}

  /** Standard error, for people. */
  static LogOutput plain() {
    OutputStream out = new FileOutputStream(FileDescriptor.err);
    List<String> levels = List.of("ERROR", "WARN", "INFO", "INFO", "DEBUG");
    return new LogOutput() {
      /** Spelling a date costs as much as the rest of a line, so that is done once a second. */
      private long second = Long.MIN_VALUE;

      private String stamp = "";

      @Override
      public void write(Instant date, int severity, String text) throws IOException {
        if (date.getEpochSecond() != second) {
          second = date.getEpochSecond();
          stamp = Instant.ofEpochSecond(second).toString();
        }
        out.write((stamp + " " + levels.get(severity - 3) + " " + text + "\n").getBytes(UTF_8));
      }
    };
  }

  /** Standard error, as the journal reads it. */
  static LogOutput journal() {
    OutputStream out = new FileOutputStream(FileDescriptor.err);
    return (date, severity, text) ->
        out.write(("<" + severity + ">" + text + "\n").getBytes(UTF_8));
  }

  private static String priority(int severity) {
    int daemonFacility = 3;
    return "<" + (8 * daemonFacility + severity) + ">";
  }

  /** This machine's syslog. Standard error stands in while nothing listens there. */
  final class LocalSyslog implements LogOutput {
    private final UnixDatagrams socket = new UnixDatagrams("/dev/log");
    private final DateTimeFormatter stamp =
        DateTimeFormatter.ofPattern("MMM ppd HH:mm:ss", Locale.US).withZone(ZoneId.systemDefault());
    private final LogOutput fallback = plain();

    LocalSyslog() throws IOException {}

    @Override
    public void write(Instant date, int severity, String text) throws IOException {
      try {
        socket.send(
            (priority(severity)
                    + stamp.format(date)
                    + " rollcall["
                    + ProcessHandle.current().pid()
                    + "]: "
                    + text)
                .getBytes(UTF_8));
      } catch (IOException e) {
        fallback.write(date, severity, text);
      }
    }

    @Override
    public void close() {
      socket.close();
    }
  }

  /**
   * Another machine's, as in RFC 5424 and 5426. Its name is looked up aside, as a router's DNS may
   * start after us.
   */
  final class RemoteSyslog implements LogOutput {
    private final DatagramSocket socket = new DatagramSocket();
    private final String origin =
        " "
            + (LocalHostName.get().matches("[!-~]+") ? LocalHostName.get() : "-")
            + " rollcall "
            + ProcessHandle.current().pid()
            + " - - ";
    private final LogOutput fallback = plain();
    private volatile @Nullable InetSocketAddress server;

    RemoteSyslog(Endpoint endpoint) throws IOException {
      if (!find(endpoint)) {
        Threads.start(
            "syslog-lookup",
            () -> {
              boolean found = false;
              while (!found && !socket.isClosed() && Threads.pause(5000)) {
                found = find(endpoint);
              }
            });
      }
    }

    private boolean find(Endpoint endpoint) {
      try {
        server = endpoint.resolve().get(0);
        return true;
      } catch (UnknownHostException e) {
        return false;
      }
    }

    @Override
    public void write(Instant date, int severity, String text) throws IOException {
      byte[] line =
          (priority(severity) + "1 " + date.truncatedTo(ChronoUnit.MILLIS) + origin + text)
              .getBytes(UTF_8);
      try {
        socket.send(
            new DatagramPacket(
                line,
                line.length,
                Optional.ofNullable(server).orElseThrow(UnknownHostException::new)));
      } catch (IOException e) {
        fallback.write(date, severity, text);
      }
    }

    @Override
    public void close() {
      socket.close();
    }
  }
}
