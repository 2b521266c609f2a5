package rollcall.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import picocli.AutoComplete;
import picocli.CommandLine;

/**
 * Writes the shell completion and the manual page's commands for the packages, so that neither can
 * go stale.
 */
public final class ManPageAndCompletion {
  private ManPageAndCompletion() {}

  /** Takes the file for the completion, and the file for the commands in roff. */
  public static void main(String[] files) throws IOException {
    CommandLine line = new FullParser(new Main(), "").model();
    Files.writeString(
        Path.of(files[0]), AutoComplete.bash("rollcall", line).replaceFirst("#!.*\n", ""));
    StringBuilder page = new StringBuilder();
    line.getSubcommands()
        .forEach(
            (name, command) -> {
              CommandLine.Model.CommandSpec spec = command.getCommandSpec();
              page.append(".TP\n\\fB").append(roff(name)).append("\\fR");
              spec.positionalParameters()
                  .forEach(
                      parameter ->
                          page.append(" \\fI").append(roff(parameter.paramLabel())).append("\\fR"));
              page.append('\n').append(roff(spec.usageMessage().description())).append("\n.RS\n");
              spec.options().stream()
                  .filter(
                      option -> !option.inherited() && !option.usageHelp() && !option.versionHelp())
                  .forEach(
                      option ->
                          page.append(".TP\n\\fB")
                              .append(roff(String.join(", ", option.names())))
                              .append(
                                  option.arity().max() > 0
                                      ? " \\fI" + roff(option.paramLabel())
                                      : "")
                              .append("\\fR\n")
                              .append(roff(option.description()))
                              .append('\n'));
              page.append(".RE\n");
            });
    Files.writeString(Path.of(files[1]), page);
  }

  private static String roff(String... lines) {
    return String.join(" ", lines).replace("-", "\\-");
  }
}
