package rollcall.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.stream.Stream;
import org.apache.commons.daemon.Daemon;
import org.apache.commons.daemon.DaemonContext;
import org.apache.commons.daemon.DaemonInitException;
import org.apache.commons.daemon.DaemonUserSignal;
import org.jspecify.annotations.Nullable;
import rollcall.config.ConfigException;
import rollcall.control.CommandFailure;
import rollcall.service.AllSettings;
import rollcall.service.HeapSizing;
import rollcall.service.RunningDaemon;

/** The daemon's life cycle, which either {@code rollcall run} or jsvc drives. */
public final class RollcallDaemon implements Daemon, DaemonUserSignal {
  private RunningDaemon.@Nullable SettingsSource source;
  private @Nullable AllSettings settings;
  private @Nullable RunningDaemon service;

  /** For jsvc, which finds it by name. */
  public RollcallDaemon() {}

  /**
   * Takes the options of {@code rollcall run} from jsvc. With no terminal, the log goes to syslog.
   */
  @Override
  public void init(DaemonContext context) throws DaemonInitException {
    Main main = new Main();
    String[] line =
        Stream.concat(Stream.of("run"), Stream.of(context.getArguments())).toArray(String[]::new);
    try {
      RunCommand run = (RunCommand) new FullParser(main, "run").parse(line);
      RunningDaemon.SettingsSource given = run.source(main);
      init(
          () -> {
            AllSettings read = given.read();
            return read.with(read.main().detached());
          });
    } catch (CommandFailure | ConfigException | IOException e) {
      throw new DaemonInitException(e.getMessage());
    }
  }

  synchronized void init(RunningDaemon.SettingsSource from) throws ConfigException {
    source = from;
    settings = from.read();
  }

  @Override
  public synchronized void start() throws IOException, ConfigException {
    HeapSizing.start();
    service = RunningDaemon.start(requireNonNull(settings), requireNonNull(source));
  }

  /** Reloads: on HUP, or under jsvc, which keeps HUP for itself, on USR2. */
  @Override
  public synchronized void signal() {
    try {
      if (service != null) {
        service.reload();
      }
    } catch (IOException | ConfigException e) {
      // The log has the reason, and there is nobody else to tell.
    }
  }

  @Override
  public synchronized void stop() {
    if (service != null) {
      service.close();
    }
  }

  @Override
  public synchronized void destroy() {
    service = null;
  }
}
