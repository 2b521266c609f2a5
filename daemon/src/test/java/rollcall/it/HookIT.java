package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonParser;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.LabHost;
import rollcall.lab.LabProcess;

/** The hook of a daemon that runs as root. */
@Tag("slow")
class HookIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  private String hook(String name, String body) {
    net.router.write(name, "#!/bin/sh\ncd " + net.router.path(".") + "\n" + body + "\n");
    net.router.sh("chmod +x " + name + "; touch events");
    return "[metrics]\nlisten = '[::1]:9370'\n[hook]\ncommand = ['./" + name + "']\n";
  }

  private void reload(String settings) {
    net.rollcall
        .configure("[agent]\ninterfaces = ['br1']\n" + settings + RealNetwork.TO_BIND)
        .run("reload")
        .orFail();
  }

  private List<String> events() {
    return net.router
        .sh("cat events")
        .lines()
        .map(line -> JsonParser.parseString(line).getAsJsonObject())
        .map(event -> event.get("event").getAsString() + " " + event.get("name"))
        .toList();
  }

  /** Avahi reads services only from /etc, which the host has an overlay on for that. */
  private static void announceModel(LabHost host, String model) {
    host.machine()
        .write(
            "device.service",
            "<service-group><name>device</name><service><type>_http._tcp</type><port>80</port><txt-record>model="
                + model
                + "</txt-record></service></service-group>");
    host.machine()
        .sh(
            "mkdir -p /run/etc/avahi/services; cp device.service /run/etc/avahi/services; cp"
                + " /etc/passwd /etc/group /run/etc; mount -t overlay -o lowerdir=/run/etc:/etc"
                + " overlay /etc");
    host.startAvahi();
  }

  private long count(String result) {
    return JsonParser.parseString(net.rollcall.run("status", "--json").out())
        .getAsJsonObject()
        .getAsJsonObject("hook")
        .get(result)
        .getAsLong();
  }

  @Test
  void itHasNoRightsAndHostileNamesStayText() {
    LabProcess webhook = RealNetwork.startMain(net.router, WebhookServer.class);
    String settings =
        hook(
            "on-host",
"""
event=$(cat)
case $event in *sync*|*renamed*) %s hosts --json -c rollcall.toml > hosts.new && mv hosts.new hosts.json || exit 1 ;; esac
cat /proc/self/status > status.new; mv status.new status
ls -l /proc/self/fd/ > fds.new; mv fds.new fds
printf '%%s\\n' "$event" >> events
printf '%%s\\n' "$event" | %s/examples/post-new-device.sh %s\
"""
                .formatted(RealNetwork.LAUNCHER.get(0), RealNetwork.ROOT, WebhookServer.URL));
    net.start(settings);
    RealNetwork.eventually(() -> assertThat(events()).startsWith("sync null"));
    assertThat(net.router.sh("cat status").lines().filter(line -> line.startsWith("Cap")))
        .hasSize(5)
        .allMatch(line -> line.matches("Cap\\w+:\\s0+"));
    assertThat(net.router.sh("cat fds").lines().filter(line -> line.contains("->")))
        .hasSize(4)
        .noneMatch(line -> line.matches(".*(socket|\\.db|\\.jar|anon_inode).*"));
    assertThat(net.rollcall.run("check").orFail()).contains("on-host can be run");

    LabHost host = net.join("<script>$(touch owned)`touch owned`\033[2J\n\"';");
    RealNetwork.eventually(
        () ->
            assertThat(WebhookServer.posts(webhook))
                .anyMatch(post -> post.get("mac").getAsString().equals(host.mac())));
    String name = net.json("show", host.mac()).get("name").getAsString();
    assertThat(name).matches("script-touch-owned[a-z0-9-]*");
    assertThat(WebhookServer.posts(webhook))
        .allMatch(post -> post.get("event").getAsString().equals("new"))
        .anyMatch(
            post ->
                post.get("text")
                    .getAsString()
                    .equals("New device " + name + ".home.arpa (" + host.mac() + ") on br1"));

    announceModel(host, "&lt;script&gt;$(touch owned)\u009b2J");
    RealNetwork.eventually(
        () ->
            assertThat(net.json("show", host.mac()).get("model").toString()).contains("<script>"));
    host.dhcp4("$(reboot)\177");
    RealNetwork.eventually(() -> assertThat(events()).contains("renamed \"reboot\""));
    assertThat(net.router.sh("cat hosts.json"))
        .contains("$(reboot)", "<script>$(touch owned)")
        .doesNotContain("\177", "\u009b");
    assertThat(net.router.path("owned")).doesNotExist();

    reload(settings);
    net.rollcall.run("pin", host.mac(), "nas").orFail();
    RealNetwork.eventually(() -> assertThat(events()).contains("renamed \"nas\""));
    assertThat(events()).containsOnlyOnce("sync null");
    assertThat(net.problems()).isEmpty();
  }

  @Test
  void aHookThatHangsOrFailsDelaysNoNameAndIsCounted() {
    net.start(hook("hang", "touch started; yes >&2"));
    RealNetwork.eventually(() -> assertThat(net.router.path("started")).exists());
    net.expect("nas", net.join("nas"));
    RealNetwork.eventually(() -> assertThat(count("timed_out")).isPositive());
    assertThat(count("waiting")).isPositive();
    assertThat(net.problems()).singleElement().asString().contains("was ended after 10 s");

    reload(hook("fail", "cat >> events; echo no luck >&2; exit 7"));
    RealNetwork.eventually(() -> assertThat(events()).contains("new \"nas\"", "sync null"));
    RealNetwork.eventually(
        () ->
            assertThat(net.router.sh("curl -s http://[::1]:9370/metrics"))
                .contains(
                    "rollcall_hook_events_total{result=\"failed\"} " + events().size() + ".0",
                    "rollcall_hook_waiting 0.0"));
    assertThat(net.log("failed with status 7: no luck")).hasSize(1);
    assertThat(net.rollcall.run("status").out())
        .containsPattern("hook +0 ok, \\d+ failed, \\d timed out, 0 lost");

    reload("");
    assertThat(net.problems()).isEmpty();
    String settings = hook("work", "cat >> events");
    net.router.sh("chown nobody work; chmod 700 work; : > events");
    reload(settings);
    assertThat(net.rollcall.run("check").out()).contains("work may not be executed");
    RealNetwork.eventually(
        () -> assertThat(net.problems()).singleElement().asString().contains("cannot be run"));
    net.router.sh("chmod 755 work");
    reload(settings);
    RealNetwork.eventually(() -> assertThat(events()).contains("sync null"));
    RealNetwork.eventually(() -> assertThat(net.problems()).isEmpty());
  }
}
