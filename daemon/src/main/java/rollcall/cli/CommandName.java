package rollcall.cli;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import rollcall.base.Spelling;

/** The commands, in the order of the help. */
enum CommandName {
  RUN,
  DEMO,
  REPLAY,
  HOSTS,
  SHOW,
  EVENTS,
  HISTORY,
  STATUS,
  PIN,
  UNPIN,
  PINS,
  FORGET,
  EXPORT,
  LOOKUP,
  ROUTES,
  RELOAD,
  CHECK,
  DNS_CONFIG,
  BIND_CONFIG,
  IDENTITY,
  HELP;

  /** The command that a word names. */
  static Optional<CommandName> of(String word) {
    for (CommandName name : values()) {
      if (name.toString().equals(word)) {
        return Optional.of(name);
      }
    }
    return Optional.empty();
  }

  /** What to say of a word that names none. */
  static String noSuchCommand(String typed) {
    List<String> words = Stream.of(values()).map(CommandName::toString).toList();
    return "there is no command "
        + typed
        + words.stream()
            .filter(word -> word.startsWith(typed))
            .findFirst()
            .or(() -> Spelling.nearest(typed, words))
            .map(word -> "; did you mean " + word + "?")
            .orElse("; see rollcall help.");
  }

  /** The command, with no argument given yet. */
  Subcommand create() {
    return switch (this) {
      case RUN -> new RunCommand();
      case DEMO -> new DemoCommand();
      case REPLAY -> new ReplayCommand();
      case HOSTS -> new ControlCommand.Hosts();
      case SHOW -> new ControlCommand.Show();
      case EVENTS -> new EventsCommand();
      case HISTORY -> new HistoryCommand();
      case STATUS -> new ControlCommand.Status();
      case PIN -> new PinCommands.PinName();
      case UNPIN -> new PinCommands.Unpin();
      case PINS -> new PinCommands.ListPins();
      case FORGET -> new ControlCommand.Forget();
      case EXPORT -> new ControlCommand.Export();
      case LOOKUP -> new LookupCommand();
      case ROUTES -> new RoutesCommand();
      case RELOAD -> new ControlCommand.Reload();
      case CHECK -> new CheckCommand();
      case DNS_CONFIG -> new DnsConfigCommand.AnyServer();
      case BIND_CONFIG -> new DnsConfigCommand.Bind();
      case IDENTITY -> new IdentityCommand();
      case HELP -> new HelpCommand();
    };
  }

  /** As it is typed. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
