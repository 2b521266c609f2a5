package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.lab.LabHost;
import rollcall.lab.LabProcess;

/** Events and the history, of real hosts. */
class EventsIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  private static List<String> lines(String jsonLines, LabHost host) {
    return jsonLines
        .lines()
        .filter(line -> line.contains(host.mac()) && line.endsWith("}"))
        .map(line -> JsonParser.parseString(line).getAsJsonObject())
        .map(
            event ->
                event.get("event").getAsString()
                    + " "
                    + event.get("name").getAsString()
                    + (event.get("address").isJsonNull()
                        ? ""
                        : " " + event.get("address").getAsString()))
        .toList();
  }

  private List<JsonObject> history(String... arguments) {
    return net
        .json(Stream.concat(Stream.of("history"), Stream.of(arguments)).toArray(String[]::new))
        .getAsJsonArray("history")
        .asList()
        .stream()
        .map(JsonElement::getAsJsonObject)
        .toList();
  }

  @Test
  void aHostsLifeIsFollowedAndThenFoundAfterARestart() {
    net.start("sweep_interval = '1s'");
    LabProcess follower =
        net.router.start(
            "follower",
            RealNetwork.LAUNCHER.get(0),
            "events",
            "--follow",
            "--since",
            "1h",
            "--json",
            "-c",
            "rollcall.toml");
    LabHost host = net.join("nas");
    net.expect("nas", host);
    String stable = host.addresses(false).iterator().next();
    host.dhcp4("vault");
    net.expect("vault", host);
    net.rollcall
        .configure(
            "[agent]\ninterfaces = ['br1']\nsweep_interval = '1s'\n[resolver]\nttl = '1m'\n"
                + RealNetwork.TO_BIND)
        .run("reload")
        .orFail();
    host.machine()
        .sh(
            "echo 2 > /proc/sys/net/ipv6/conf/eth0/use_tempaddr; ip address change "
                + stable
                + "/64 dev eth0 mngtmpaddr");
    RealNetwork.eventually(() -> assertThat(host.addresses(true)).hasSize(1));
    String temporary = host.addresses(true).iterator().next();
    RealNetwork.eventually(() -> assertThat(follower.log()).contains(temporary));
    host.leave();
    RealNetwork.eventually(() -> assertThat(lines(follower.log(), host)).contains("left vault"));

    List<String> life =
        List.of(
            "new nas",
            "address-added nas fe80::5eff:fe10:1",
            "address-added nas " + stable,
            "renamed vault",
            "address-added vault " + temporary,
            "left vault");
    assertThat(lines(follower.log(), host)).isEqualTo(life);
    String beforeRestart = net.rollcall.run("events", "--json").orFail();
    assertThat(lines(beforeRestart, host)).isEqualTo(life);
    net.rollcall.daemon().stop("TERM");
    RealNetwork.eventually(
        () ->
            assertThat(follower.log())
                .endsWith("the daemon has stopped, or has too many clients.\n"));
    net.rollcall.start();

    assertThat(history(temporary, "--at", "0s"))
        .singleElement()
        .satisfies(
            span ->
                assertThat(span.toString())
                    .contains(
                        host.mac(),
                        "\"name\":\"vault\"",
                        "\"kind\":\"temporary\"",
                        "\"until\":null"));
    assertThat(net.rollcall.run("history", "vault").orFail())
        .containsPattern("nas +" + stable)
        .containsPattern("vault +.present. +" + host.mac());
    assertThat(net.rollcall.run("hosts").orFail()).containsPattern("vault.home.arpa .* online +no");
    assertThat(net.rollcall.run("events", "--json").orFail()).isEqualTo(beforeRestart);

    net.rollcall.run("forget", "vault").orFail();
    assertThat(net.router.sh("cat state/history.db* | tr -cd '[:print:]'"))
        .contains("router")
        .doesNotContain("vault", temporary);
  }

  @Test
  @Tag("slow")
  void aHostThatHasLeftTheTableCanStillBeForgotten() {
    net.start(
        "sweep_interval = '1s'\n"
            + "[resolver]\n"
            + "offline_after = '2s'\n"
            + "random_mac_hold = '1s'\n"
            + "[metrics]\n"
            + "listen = '[::1]:9370'");
    LabHost host = net.join("visitor");
    net.expect("visitor", host);
    host.leave();
    RealNetwork.eventually(
        () -> assertThat(net.rollcall.run("show", "visitor").status()).isEqualTo(3));

    assertThat(history("visitor")).hasSize(2).noneMatch(span -> span.get("until").isJsonNull());
    assertThat(net.rollcall.run("events", "--since", "1h").orFail())
        .containsPattern("left +" + host.mac() + " +br1 +visitor");
    assertThat(net.router.sh("busybox wget -qO- http://[::1]:9370/metrics"))
        .contains(
            "rollcall_hosts_present 1.0",
            "rollcall_events_total{event=\"left\"} 1.0",
            "rollcall_history_lost_total 0.0");
    Map.of(
            List.of("visitor", "--at", "tuesday"),
            "is not a time",
            List.of("visitor", "--at", "2999-01-01"),
            "in the future",
            List.of("192.0.2.999"),
            "is not a name",
            List.of("00:00:5e:00:53"),
            "is not a name",
            List.of("192.0.2.0/24"),
            "is not a name")
        .forEach(
            (arguments, words) ->
                assertThat(
                        net.rollcall.run(
                            Stream.concat(Stream.of("history"), arguments.stream())
                                .toArray(String[]::new)))
                    .matches(result -> result.status() == 2 && result.err().contains(words)));
    assertThat(net.rollcall.run("forget", "visitor").orFail())
        .isEqualTo("erased the history of " + host.mac() + "\n");
    assertThat(history(host.mac())).isEmpty();
    assertThat(net.rollcall.run("forget", "visitor").status()).isEqualTo(3);
  }

  @Test
  @Tag("slow")
  void aFullDiskLosesHistoryAndNoName() {
    net.router.sh("mkdir state; mount -t tmpfs -o size=4m,mode=700 none state");
    net.start("");
    net.router.run("sh", "-c", "cat /dev/zero > state/filler");
    LabHost host = net.join("nas");
    net.expect("nas", host);
    RealNetwork.eventually(
        () -> assertThat(net.problems()).anyMatch(problem -> problem.contains("history.db")));
    RealNetwork.eventually(
        () ->
            assertThat(
                    JsonParser.parseString(net.rollcall.run("status", "--json").out())
                        .getAsJsonObject()
                        .get("history_lost")
                        .getAsLong())
                .isGreaterThanOrEqualTo(3));

    net.router.sh("rm state/filler");
    RealNetwork.eventually(() -> assertThat(net.problems()).isEmpty());
    assertThat(history("nas")).hasSize(2).allMatch(span -> span.get("until").isJsonNull());
  }
}
