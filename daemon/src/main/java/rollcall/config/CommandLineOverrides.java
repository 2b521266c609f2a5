package rollcall.config;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** What the command line says in place of the file; empty where it says nothing. */
public record CommandLineOverrides(
    List<String> interfaces,
    Optional<String> zone,
    Optional<Path> stateDir,
    Optional<Path> controlSocket,
    boolean ipv4) {
  public static final CommandLineOverrides NONE =
      new CommandLineOverrides(
          List.of(), Optional.empty(), Optional.empty(), Optional.empty(), false);
}
