package rollcall.cli;

import java.io.IOException;
import java.util.Optional;
import rollcall.control.CommandFailure;
import rollcall.lab.Demo;
import rollcall.lab.DemoPrograms;

/** {@code rollcall demo}. */
final class DemoCommand extends Subcommand {

  DemoCommand() {
    super("Builds a throwaway LAN with real BIND and shows its hosts being named. Needs root.");
  }

  @Override
  void run(Main rollcall) throws CommandFailure, IOException {
    Optional<String> problem = DemoPrograms.problem();
    if (problem.isPresent()) {
      throw new CommandFailure(CommandFailure.FAILED, problem.get());
    }
    if (!Demo.run(rollcall.out())) {
      throw new CommandFailure(
          CommandFailure.FAILED, "some hosts were not named in time; the daemon's log is above.");
    }
  }
}
