package rollcall.it.compatibility;

import java.nio.file.Path;
import java.util.List;
import rollcall.it.RealNetwork;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabMachine;

/** A source tree that has been built: this checkout, or a {@link Release}. */
record Build(Path root) {
  static final Build CURRENT = new Build(RealNetwork.ROOT);

  String launcher() {
    return root.resolve("bin/rollcall").toString();
  }

  /** This build on a machine. All builds there share one configuration, state and log. */
  LabDaemon on(LabMachine machine) {
    return new LabDaemon(machine, List.of(launcher()));
  }
}
