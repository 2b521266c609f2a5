package rollcall.it.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import rollcall.lab.LabMachine;

/** Reads a build's commands and flags from its {@code --help} pages. */
final class HelpPages {
  private static final Pattern COMMAND = Pattern.compile("(?m)^  ([a-z][a-z-]*)(?: |$)");
  private static final Pattern FLAGS = Pattern.compile("(?m)^ {2,6}((?:-[\\w-]+, )*-[\\w-]+)(=?)");

  private HelpPages() {}

  /** Each command's flags, with "=" after one that takes a value. The main page is "rollcall". */
  static Map<String, Set<String>> flagsByCommand(Build build, LabMachine machine) {
    String main = machine.run(build.launcher(), "--help").orFail();
    List<String> commands = COMMAND.matcher(main).results().map(found -> found.group(1)).toList();
    assertThat(commands).as("the commands in:%n%s", main).contains("run", "identity");
    Map<String, Set<String>> flags = new LinkedHashMap<>();
    flags.put("rollcall", flagsIn(main));
    commands.forEach(
        command ->
            flags.put(command, flagsIn(machine.run(build.launcher(), command, "--help").orFail())));
    return flags;
  }

  private static Set<String> flagsIn(String page) {
    Set<String> flags = new TreeSet<>();
    FLAGS
        .matcher(page)
        .results()
        .forEach(
            line ->
                Stream.of(line.group(1).split(", "))
                    .forEach(flag -> flags.add(flag + line.group(2))));
    assertThat(flags).as("the flags in:%n%s", page).contains("-h", "--help");
    return flags;
  }
}
