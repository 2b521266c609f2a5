package rollcall.cli;

import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import rollcall.channel.TlsIdentity;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.control.JsonOutput;

/** {@code rollcall identity}. */
@Command(description = "Prints this machine's fingerprint, making its key if there is none.")
final class IdentityCommand extends Subcommand {
  @Mixin private JsonOption json = new JsonOption();

  @Option(
      names = "--state-dir",
      paramLabel = "DIR",
      description = "Where the key is kept, in place of the configuration's.")
  private @Nullable Path stateDir;

  @Override
  void run(Main rollcall) throws ConfigException, IOException {
    String fingerprint =
        TlsIdentity.in(
                stateDir != null ? stateDir : rollcall.path("state_dir", Settings.DEFAULT_STATE))
            .fingerprint()
            .toString();
    if (json.isGiven()) {
      JsonOutput document = out -> out.name("fingerprint").value(fingerprint);
      document.writeTo(rollcall.out());
    } else {
      rollcall.out().println(fingerprint);
    }
  }
}
