package rollcall.cli;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import rollcall.channel.Identity;
import rollcall.config.ConfigException;
import rollcall.config.Settings;
import rollcall.control.Document;
import rollcall.control.Failure;
import rollcall.net.Text;
import rollcall.service.BindConfig;
import rollcall.service.Checkup;

/** The commands that help to set a machine up. They need no running daemon. */
final class SetupCommand {
  private SetupCommand() {}

  /** {@code rollcall check}. */
  @Command(
      description =
          "Tries the configuration, the interfaces, the key and the right to update each zone.")
  static final class Check extends Subcommand {
    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    @Override
    void run(Main rollcall) throws Failure, ConfigException, IOException {
      List<Checkup.Finding> findings = Checkup.of(rollcall.settingsInFile());
      long failed =
          findings.stream().filter(finding -> finding.result() == Checkup.Result.FAILED).count();
      if (json) {
        Document document =
            out -> {
              out.name("ok").value(failed == 0).name("checks").beginArray();
              for (Checkup.Finding finding : findings) {
                out.beginObject()
                    .name("subject")
                    .value(finding.subject())
                    .name("result")
                    .value(Text.spelling(finding.result()))
                    .name("message")
                    .value(finding.message())
                    .endObject();
              }
              out.endArray();
            };
        document.writeTo(rollcall.out());
      } else {
        Columns table = new Columns("RESULT", "CHECK");
        findings.forEach(
            finding ->
                table.add(
                    finding.result() == Checkup.Result.FAILED
                        ? "FAILED"
                        : Text.spelling(finding.result()),
                    Text.printable(finding.subject() + ": " + finding.message())));
        table.printWrapped(rollcall.out(), Terminal.width());
        rollcall.out().flush();
      }
      if (failed > 0) {
        throw new Failure(Failure.FAILED, failed + " of " + findings.size() + " checks failed.");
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
      BindConfig config = new BindConfig(rollcall.settingsInFile(), folder);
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
    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    @Option(
        names = "--state-dir",
        paramLabel = "DIR",
        description = "Where the key is kept, in place of the configuration's.")
    private @Nullable Path stateDir;

    @Override
    void run(Main rollcall) throws ConfigException, IOException {
      String fingerprint =
          Identity.in(
                  stateDir != null ? stateDir : rollcall.path("state_dir", Settings.DEFAULT_STATE))
              .fingerprint()
              .toString();
      if (json) {
        Document document = out -> out.name("fingerprint").value(fingerprint);
        document.writeTo(rollcall.out());
      } else {
        rollcall.out().println(fingerprint);
      }
    }
  }
}
