package rollcall.cli;

import picocli.CommandLine.Option;

/** The option {@code --json}, which several commands have. */
final class JsonOption {
  @Option(names = "--json", description = "Print JSON.")
  private boolean given;

  boolean isGiven() {
    return given;
  }
}
