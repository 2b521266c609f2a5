package rollcall.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import rollcall.channel.TlsIdentity;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.control.JsonOutput;

/** {@code rollcall identity}. */
final class IdentityCommand extends Subcommand {
  private final Argument<Boolean> json = jsonFlag();

  private final Argument<Path> stateDir =
      option(
          List.of("--state-dir"),
          "DIR",
          Path.class,
          "Where the key is kept, in place of the configuration's.");

  IdentityCommand() {
    super("Prints this machine's fingerprint, making its key if there is none.");
  }

  @Override
  void run(Main rollcall) throws ConfigException, IOException {
    String fingerprint =
        TlsIdentity.in(
                stateDir.value().isPresent()
                    ? stateDir.get()
                    : rollcall.path("state_dir", Settings.DEFAULT_STATE))
            .fingerprint()
            .toString();
    if (json.isSet()) {
      JsonOutput document = out -> out.name("fingerprint").value(fingerprint);
      document.writeTo(rollcall.out());
    } else {
      rollcall.out().println(fingerprint);
    }
  }
}
