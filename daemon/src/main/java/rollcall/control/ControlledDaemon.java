package rollcall.control;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import rollcall.channel.ResolverTableReplica;
import rollcall.config.ConfigException;
import rollcall.metrics.DaemonStatus;

/** What commands need of the running daemon. Its parts stay as they are while it is locked. */
public interface ControlledDaemon {
  /** The commands on the table, if there is a Resolver in the process. */
  Optional<HostCommands> hostCommands();

  /** The copy of the table, if the Agent reports to other machines. */
  Optional<ResolverTableReplica> replica();

  /** What carries out {@code lookup}. */
  LookupHandler lookupHandler();

  /** ANS, AODV and the overlay. */
  ServerlessSystems serverless();

  /** One reading of its health. */
  DaemonStatus status();

  /**
   * Reads the settings again and follows them, with no gap in capture. On failure the old ones
   * stay.
   *
   * @return the changed settings that take a restart
   */
  List<String> reload() throws IOException, ConfigException;
}
