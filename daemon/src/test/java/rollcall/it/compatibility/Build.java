package rollcall.it.compatibility;

import java.nio.file.Path;
import java.util.List;
import rollcall.it.RealNetwork;
import rollcall.lab.Machine;
import rollcall.lab.Rollcall;

/** A source tree that has been built: this checkout, or a {@link Release}. */
record Build(Path root) {
  static final Build CURRENT = new Build(RealNetwork.ROOT);

  String launcher() {
    return root.resolve("bin/rollcall").toString();
  }

  /** This build on a machine. All builds there share one configuration, state and log. */
  Rollcall on(Machine machine) {
    return new Rollcall(machine, List.of(launcher()));
  }
}
