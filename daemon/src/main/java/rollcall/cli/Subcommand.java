package rollcall.cli;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import rollcall.config.ConfigException;
import rollcall.control.CommandFailure;

/**
 * A command. Its fields declare its arguments, for both {@link PlainParser} and {@link FullParser}.
 * It fails by throwing what {@link Main} turns into a sentence and an exit status.
 */
abstract class Subcommand {
  /** In the order of their declaration. */
  final List<Argument<?>> arguments = new ArrayList<>();

  final String description;

  Subcommand(String description) {
    this.description = description;
  }

  abstract void run(Main rollcall)
      throws CommandFailure, ConfigException, IOException, InterruptedException;

  final <T> Argument<T> declare(Argument<T> argument) {
    arguments.add(argument);
    return argument;
  }

  final Argument<Boolean> flag(List<String> names, String description) {
    return option(names, "", Boolean.class, description);
  }

  final Argument<Boolean> jsonFlag() {
    return flag(List.of("--json"), "Print JSON.");
  }

  final <T> Argument<T> option(
      List<String> names, String label, Class<T> type, String description) {
    return declare(new Argument<>(names, label, description, type, Argument.Count.AT_MOST_ONCE));
  }

  final <T> Argument<T> parameter(String label, Class<T> type, String description) {
    return declare(new Argument<>(List.of(), label, description, type, Argument.Count.ONCE));
  }
}
