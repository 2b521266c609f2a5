package rollcall.it.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonParser;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.it.RealNetwork;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabProcess;

/** The current build can be started as a release was: commands, flags, settings, entry classes. */
class CommandLineCompatibilityIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  @ForEachRelease
  void everyCommandAndFlagStillExists(Release release) {
    Map<String, Set<String>> released = HelpPages.flagsByCommand(release.build(), net.router);
    Map<String, Set<String>> current = HelpPages.flagsByCommand(Build.CURRENT, net.router);

    assertThat(current.keySet()).as("the commands").containsAll(released.keySet());
    released.forEach(
        (command, flags) ->
            assertThat(current.get(command)).as("the flags of %s", command).containsAll(flags));
  }

  @ForEachRelease
  void everySettingOfTheReferenceConfigurationIsAccepted(Release release) throws IOException {
    // In the reference, "#key" is a default and "##key" an example. Its paths move into the lab.
    String everySetting =
        Files.readString(release.build().root().resolve("config/rollcall.toml"))
            .replaceAll("(?m)^##?(?=[a-z\\[])", "")
            .replace("interfaces = []", "interfaces = ['br1']")
            .replaceAll("\"/(etc|run|var)/", "\"$1/");
    assertThat(everySetting).contains("\nstate_dir = \"var/", "\n[overlay]\n");

    net.router.write("rollcall.toml", everySetting);
    CommandRunner.Result check = net.rollcall.run("check", "--json");
    assertThat(check.status()).as("the examples' peers are absent: %s", check.err()).isOne();
    assertThat(Json.list(JsonParser.parseString(check.out()).getAsJsonObject(), "checks"))
        .filteredOn(each -> Json.text(each, "subject").equals("configuration"))
        .map(each -> Json.text(each, "result"))
        .containsExactly("ok");

    net.router.write("rollcall.toml", everySetting + "\nno_such_setting = 1\n");
    assertThat(net.rollcall.run("check").status()).as("an unknown setting is refused").isEqualTo(2);
  }

  /** The names are text, so that renaming a class does not rename them too. */
  @Tag("slow")
  @Test
  void bothEntryClassesRun() {
    String jar = RealNetwork.ROOT.resolve("daemon/target/rollcall.jar").toString();
    String javaHome = System.getProperty("java.home");
    Path config = net.router.path("rollcall.toml");
    net.rollcall.configure(
        "[agent]\ninterfaces = ['br1']\n[resolver]\n[log]\ntarget = 'udp://[::1]'");

    LabProcess jsvc =
        net.router.start(
            "jsvc",
            "sh",
            "-c",
            "exec \"$(command -v jsvc)\" -nodetach -home \"$1\" -pidfile /run/jsvc.pid -cp \"$2\""
                + " \"$3\" -c \"$4\"",
            "sh",
            javaHome,
            jar,
            "rollcall.cli.RollcallDaemon",
            config.toString());
    jsvc.awaitReady(() -> Files.exists(net.router.path("control.sock")));

    CommandRunner.Result status =
        net.router.run(
            javaHome + "/bin/java",
            "-cp",
            jar,
            "rollcall.cli.Main",
            "status",
            "--json",
            "-c",
            config.toString());
    assertThat(status.orFail()).contains("\"br1\"");
  }
}
