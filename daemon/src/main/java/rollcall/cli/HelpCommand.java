package rollcall.cli;

import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;
import rollcall.control.CommandFailure;

/** {@code rollcall help}. */
@Command(description = "Prints the help of a command, or the list of commands.")
final class HelpCommand extends Subcommand {
  @Parameters(arity = "0..1", paramLabel = "COMMAND", description = "The command.")
  private String name = "";

  @Override
  void run(Main rollcall) throws CommandFailure {
    CommandLine all = rollcall.commandLine(name);
    CommandLine command = name.isEmpty() ? all : all.getSubcommands().get(name);
    if (command == null) {
      throw new CommandFailure(CommandFailure.USAGE, Main.noSuchCommand(name));
    }
    command.usage(rollcall.out());
  }
}
