package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonParser;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabMachine;

/** {@code [web]} in a real daemon, read with curl. */
@Tag("slow")
class PageSettingsIT {
  private static final String AGENT = "[agent]\ninterfaces = ['br1']\n";

  @RegisterExtension final RealNetwork net = new RealNetwork();

  private static String curl(LabMachine machine, String arguments) {
    return machine.run("sh", "-c", "curl -sg --noproxy '*' -w '%{http_code}' " + arguments).out();
  }

  private String curl(String arguments) {
    return curl(net.router, arguments);
  }

  private CommandRunner.Result reload(String web) {
    return net.rollcall.configure(AGENT + web).run("reload");
  }

  private void assertSameAsCommand(String path, String... command) {
    RealNetwork.eventually(
        () ->
            assertThat(
                    JsonParser.parseString(
                        curl("'[::1]:9371/api/" + path + "'").replaceFirst("200$", "")))
                .isEqualTo(net.json(command)));
  }

  @Test
  void reloadsTurnItOnMoveItChangeItsPasswordAndTurnItOff() throws IOException {
    LabDaemon traced =
        new LabDaemon(
            net.router,
            List.of(
                "env",
                "ROLLCALL_JAVA_OPTS=-Xlog:class+load:file=classes",
                RealNetwork.LAUNCHER.get(0)));
    traced.configure(AGENT).start();
    net.join("nas").awaitStable(1);
    RealNetwork.eventually(
        () -> assertThat(net.rollcall.run("hosts").out()).contains("nas.home.arpa"));
    reload("").orFail();
    assertThat(net.problems()).isEmpty();
    assertThat(
            net.router
                .sh("grep -E 'RunningDaemon |rollcall.(web|http)[.]|httpserver' classes")
                .lines())
        .singleElement()
        .asString()
        .contains("RunningDaemon");

    reload("[web]").orFail();
    assertSameAsCommand("hosts", "hosts");
    assertSameAsCommand("hosts/nas", "show", "nas");
    assertSameAsCommand("history?mac=02-00-5E-10-00-01", "history", "nas");
    assertThat(net.router.sh(RealNetwork.fromManual("docs/web.md", "curl")))
        .contains("\"name\": \"nas\"");
    assertThat(curl("[::1]:9371/api/history")).contains("\"name\": \"nas\"").endsWith("200");
    assertThat(curl("[::1]:9371/api/history?at=noon")).contains("is not a time").endsWith("400");
    assertThat(curl("[::1]:9371/api/hosts/none")).contains("none").endsWith("404");
    assertThat(curl("[::1]:9371/api/status")).contains("\"healthy\": true");

    String late = "[web]\nlisten = '[2001:db8:5::1]'\n";
    assertThat(reload(late).err()).contains("web.password_file");
    late += "password_file = 'secret'";
    assertThat(reload(late).err()).contains("cannot read the page's password");
    assertThat(net.rollcall.run("check").out()).contains("web.password_file: cannot read");
    assertThat(curl("[::1]:9371/api/status")).contains("\"healthy\": false");

    net.router.write("secret", "first\n");
    reload(late).orFail();
    assertThat(net.problems()).singleElement().asString().contains("web.listen");
    assertThat(net.rollcall.run("check").out())
        .contains("web.listen: this machine does not", "every user may read it");
    net.router.sh("ip address add 2001:db8:5::1/128 dev lo");
    RealNetwork.eventually(
        () -> assertThat(curl("-u :first [2001:db8:5::1]:9371")).endsWith("200"));
    assertThat(net.problems()).isEmpty();
    assertThat(curl("[::1]:9371")).isEqualTo("000");

    net.router.write("secret", "second\n");
    reload(late).orFail();
    assertThat(curl("-u :first [2001:db8:5::1]:9371")).endsWith("401");
    assertThat(curl("-u :second [2001:db8:5::1]:9371")).endsWith("200");
    assertThat(reload("[metrics]\nlisten = '[::1]'\n[web]\nlisten = '[::1]:9370'").err())
        .contains("in use", "web.listen");
    assertThat(curl("-u :second [2001:db8:5::1]:9371")).endsWith("200");
    reload("").orFail();
    assertThat(net.router.sh("ss -Hltn")).doesNotContain(":937");
    assertThat(traced.daemon().log()).doesNotContain("second", "internal error");
  }

  @Test
  void anAgentAloneServesItsCopyOfTheTableAndNoHistory() {
    LabDaemon resolver = net.addNeighbour("resolver", 2);
    resolver.configure(
        "[resolver]\nlisten = '[::]'\n[[resolver.agent]]\nname = 'east'\nfingerprint = '%s'"
            .formatted(net.rollcall.configure("").run("identity").orFail().strip()));
    net.rollcall
        .configure(
            AGENT
                + "[web]\n[[agent.resolver]]\naddress = '[2001:db8:1::2]'\nfingerprint = '%s'"
                    .formatted(resolver.run("identity").orFail().strip()))
        .start();
    assertThat(curl("[::1]:9371/api/hosts"))
        .contains("no Resolver has sent its table")
        .endsWith("503");
    resolver.start();
    net.join("nas");
    RealNetwork.eventually(
        () -> assertThat(curl("[::1]:9371/api/hosts")).contains("nas.home.arpa"));
    assertThat(curl("[::1]:9371/api/hosts/nas"))
        .contains("\"agent\": \"east\"", "\"present\": true");
    assertThat(curl("[::1]:9371/api/history/nas")).contains("only an Agent").endsWith("503");
  }
}
