package rollcall.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ParentCommand;
import rollcall.config.ConfigException;
import rollcall.control.CommandFailure;

/** A command. It fails by throwing what {@link Main} turns into a sentence and an exit status. */
abstract class Subcommand implements Callable<Integer> {
  @ParentCommand private @Nullable Main main;

  abstract void run(Main rollcall)
      throws CommandFailure, ConfigException, IOException, InterruptedException;

  @Override
  public final Integer call()
      throws CommandFailure, ConfigException, IOException, InterruptedException {
    run(requireNonNull(main));
    return 0;
  }
}
