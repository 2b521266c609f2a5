package rollcall.cli;

import java.util.List;
import picocli.CommandLine;
import rollcall.control.CommandFailure;

/** {@code rollcall help}. */
final class HelpCommand extends Subcommand {
  private final Argument<String> topic =
      declare(
          new Argument<>(
              List.of(), "COMMAND", "The command.", String.class, Argument.Count.AT_MOST_ONCE));

  HelpCommand() {
    super("Prints the help of a command, or the list of commands.");
  }

  @Override
  void run(Main rollcall) throws CommandFailure {
    String name = topic.value().orElse("");
    CommandLine all = new FullParser(rollcall, name).model();
    CommandLine command = name.isEmpty() ? all : all.getSubcommands().get(name);
    if (command == null) {
      throw new CommandFailure(CommandFailure.USAGE, CommandName.noSuchCommand(name));
    }
    command.usage(rollcall.out());
  }
}
