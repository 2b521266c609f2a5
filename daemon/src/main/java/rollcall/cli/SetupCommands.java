package rollcall.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import rollcall.base.Text;
import rollcall.channel.TlsIdentity;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.control.CommandFailure;
import rollcall.control.JsonOutput;
import rollcall.service.AllSettings;
import rollcall.setup.BindConfig;
import rollcall.setup.CheckResults;
import rollcall.setup.SetupCheck;

/** The commands that help to set a machine up. They need no running daemon. */
final class SetupCommands {
  private SetupCommands() {}

  /** {@code rollcall check}. */
  @Command(
      description =
          "Tries the configuration, the interfaces, the key and the right to update each zone.")
  static final class Check extends Subcommand {
    @Mixin private JsonOption json = new JsonOption();

    @Override
    void run(Main rollcall) throws CommandFailure, ConfigException, IOException {
      AllSettings configuration = rollcall.configuration();
      List<CheckResults.Item> items =
          SetupCheck.run(
              configuration.main(), configuration.keyFiles(), configuration.serverless()::check);
      long failed =
          items.stream().filter(result -> result.result() == CheckResults.Result.FAILED).count();
      if (json.isGiven()) {
        JsonOutput document =
            out -> {
              out.name("ok").value(failed == 0).name("checks").beginArray();
              for (CheckResults.Item result : items) {
                out.beginObject()
                    .name("subject")
                    .value(result.subject())
                    .name("result")
                    .value(Text.spelling(result.result()))
                    .name("message")
                    .value(result.message())
                    .endObject();
              }
              out.endArray();
            };
        document.writeTo(rollcall.out());
      } else {
        TextTable table = new TextTable("RESULT", "CHECK");
        items.forEach(
            result ->
                table.add(
                    result.result() == CheckResults.Result.FAILED
                        ? "FAILED"
                        : Text.spelling(result.result()),
                    Text.printable(result.subject() + ": " + result.message())));
        table.printWrapped(rollcall.out(), Terminal.width());
        rollcall.out().flush();
      }
      if (failed > 0) {
        throw new CommandFailure(
            CommandFailure.FAILED, failed + " of " + items.size() + " checks failed.");
      }
    }
  }

  /** {@code rollcall bind-config}. */
  @Command(
      description =
          "Prints the key and the zone statements that BIND needs, making the key if there is"
              + " none.")
  static final class PrintBindConfig extends Subcommand {
    @Option(
        names = "--zone-dir",
        paramLabel = "DIR",
        description = "Where BIND keeps the zones that it may write (default: /var/lib/bind).")
    private Path folder = Path.of("/var/lib/bind");

    @Option(
        names = "--create-zones",
        description = "Also make each zone's file there, if it is missing.")
    private boolean create;

    @Override
    void run(Main rollcall) throws ConfigException, IOException {
      BindConfig config = new BindConfig(rollcall.configuration().main(), folder);
      config.makeKeys(rollcall::warn);
      String statements = config.statements();
      if (create) {
        config.makeZoneFiles(rollcall::warn);
      }
      rollcall.out().print(statements);
    }
  }

  /** {@code rollcall identity}. */
  @Command(description = "Prints this machine's fingerprint, making its key if there is none.")
  static final class PrintIdentity extends Subcommand {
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
}
