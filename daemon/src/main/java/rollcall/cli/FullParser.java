package rollcall.cli;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import rollcall.base.Spelling;
import rollcall.base.Version;
import rollcall.control.CommandFailure;

/** The command line as picocli reads it, with its help and its account of each mistake. */
final class FullParser {
  private final Main main;
  private final Map<String, Subcommand> commands = new HashMap<>();
  private final CommandLine line;

  /** A parser of the one command of this name, as each costs time, or else of all. */
  FullParser(Main main, String first) {
    this.main = main;
    CommandSpec root =
        CommandSpec.create()
            .name("rollcall")
            .scopeType(CommandLine.ScopeType.INHERIT)
            .mixinStandardHelpOptions(true)
            .versionProvider(() -> new String[] {"rollcall " + Version.get()})
            .addOption(option(main.config).scopeType(CommandLine.ScopeType.INHERIT).build());
    root.usageMessage()
        .synopsisSubcommandLabel("COMMAND")
        .description(
            "Gives every host on a LAN a name in DNS, with nothing installed on the host.");
    line = new CommandLine(root);
    for (CommandName name :
        CommandName.of(first).map(List::of).orElse(List.of(CommandName.values()))) {
      Subcommand command = name.create();
      commands.put(name.toString(), command);
      line.addSubcommand(name.toString(), spec(command));
    }
    line.setOut(main.out())
        .setErr(main.err())
        .setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true);
  }

  private static CommandSpec spec(Subcommand command) {
    CommandSpec spec = CommandSpec.create();
    spec.usageMessage().description(command.description);
    for (Argument<?> argument : command.arguments) {
      if (argument.isParameter()) {
        boolean required = argument.count == Argument.Count.ONCE;
        spec.addPositional(
            CommandLine.Model.PositionalParamSpec.builder()
                .userObject(argument)
                .index(String.valueOf(spec.positionalParameters().size()))
                .arity(required ? "1" : "0..1")
                .required(required)
                .paramLabel(argument.label)
                .description(argument.description)
                .type(argument.type)
                .build());
      } else {
        spec.addOption(option(argument).build());
      }
    }
    return spec;
  }

  private static OptionSpec.Builder option(Argument<?> argument) {
    OptionSpec.Builder option =
        OptionSpec.builder(argument.names.toArray(String[]::new))
            .userObject(argument)
            .description(argument.description);
    if (argument.isFlag()) {
      return option.type(boolean.class).initialValue(false);
    }
    return option
        .paramLabel(argument.label)
        .type(argument.count == Argument.Count.ANY ? List.class : argument.type)
        .auxiliaryTypes(argument.type);
  }

  /** picocli's model of the commands. */
  CommandLine model() {
    return line;
  }

  /** Runs the command, or prints the help or the mistake, and returns the exit status. */
  int execute(String... arguments) {
    if (arguments.length == 0) {
      line.usage(main.err());
      return CommandFailure.USAGE;
    }
    line.setParameterExceptionHandler((problem, all) -> report(problem));
    line.setExecutionStrategy(
        parsed -> {
          Integer helped = CommandLine.executeHelpRequest(parsed);
          return helped != null ? helped : main.run(command(parsed));
        });
    return line.execute(arguments);
  }

  /** The command, with its arguments given. */
  Subcommand parse(String... arguments) throws CommandFailure {
    try {
      return command(line.parseArgs(arguments));
    } catch (CommandLine.ParameterException e) {
      throw new CommandFailure(CommandFailure.USAGE, String.valueOf(e.getMessage()));
    }
  }

  private Subcommand command(CommandLine.ParseResult parsed) {
    if (!parsed.hasSubcommand()) {
      throw new CommandLine.ParameterException(line, "Missing required subcommand");
    }
    for (CommandLine.ParseResult part : List.of(parsed, parsed.subcommand())) {
      for (CommandLine.Model.ArgSpec matched : new LinkedHashSet<>(part.matchedArgs())) {
        if (matched.userObject() instanceof Argument<?> argument) {
          for (Object value : matched.typedValues()) {
            (value instanceof List<?> several ? several : List.of(value)).forEach(argument::add);
          }
        }
      }
    }
    return requireNonNull(commands.get(parsed.subcommand().commandSpec().name()));
  }

  private int report(CommandLine.ParameterException problem) {
    CommandLine command = problem.getCommandLine();
    if (problem instanceof CommandLine.UnmatchedArgumentException unmatched
        && command.getParent() == null
        && !unmatched.isUnknownOption()) {
      return main.fail(
          CommandFailure.USAGE, CommandName.noSuchCommand(unmatched.getUnmatched().get(0)));
    }
    return main.fail(
        CommandFailure.USAGE,
        problem.getMessage()
            + nearestOption(problem)
                .map(option -> "; did you mean " + option + "?")
                .orElse("; see " + command.getCommandSpec().qualifiedName() + " --help."));
  }

  private static Optional<String> nearestOption(CommandLine.ParameterException problem) {
    if (!(problem instanceof CommandLine.UnmatchedArgumentException unmatched)
        || !unmatched.isUnknownOption()) {
      return Optional.empty();
    }
    return Spelling.nearest(
        unmatched.getUnmatched().get(0).split("=", 2)[0],
        problem.getCommandLine().getCommandSpec().optionsMap().keySet().stream()
            .filter(name -> name.startsWith("--"))
            .toList());
  }
}
