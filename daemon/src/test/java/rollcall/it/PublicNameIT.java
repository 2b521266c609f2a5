package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonParser;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import rollcall.lab.BindServer;
import rollcall.lab.LabHost;
import rollcall.lab.LabProcess;

/** Public names on real servers, which give the key just what {@code dns-config} prints. */
@Tag("slow")
class PublicNameIT {
  private static final String PAGE = "docs/public-name.md";
  private static final String BY_HAND =
      "@ MX 10 mail.example.net.\n"
          + "@ TXT spf\n"
          + "nas A 192.0.2.80\n"
          + "old AAAA 2001:db8:ff::1\n"
          + "alias CNAME nowhere\n"
          + "* AAAA 2001:db8:ff::2\n";

  @RegisterExtension final RealNetwork net = new RealNetwork();

  private String settings;

  private static String pin(String name, int card, String publicName) {
    return "[[resolver.host]]\nname = '%s'\nmac = '02:00:5e:10:00:%02x'\npublic_name = '%s'\n"
        .formatted(name, card, publicName);
  }

  private void configure(String text) {
    settings = text;
    net.rollcall.configure("[agent]\ninterfaces = ['br1']\n" + RealNetwork.TO_BIND + text);
  }

  private Set<String> dig(String question) {
    return Set.copyOf(
        net.router
            .sh("dig @2001:db8:ff::53 -p 5353 +short +tries=1 +time=1 " + question + " || true")
            .lines()
            .toList());
  }

  private LabProcess startPublicServer(String kind, String printed) {
    net.router.write("example.com.zone", BindServer.EMPTY_ZONE + BY_HAND);
    LabProcess server;
    if (kind.equals("bind")) {
      String grants =
          printed
              .lines()
              .filter(line -> line.matches("//\\s+grant .*"))
              .map(line -> line.substring(2))
              .collect(Collectors.joining());
      net.router.write(
          "public.conf",
"""
include "public.key";
controls {};
options { pid-file none; session-keyfile none; recursion no; notify no; dnssec-validation no;
  allow-transfer { none; }; listen-on { none; }; listen-on-v6 port 5353 { any; }; };
zone "example.com" { type primary; file "example.com.zone"; update-policy { %s }; };
"""
              .formatted(grants));
      server = net.router.start("public", "named", "-g", "-n", "1", "-c", "public.conf");
    } else {
      net.router.write(
          "public.conf",
"""
%s
server:
  rundir: /run
  listen: 2001:db8:ff::53@5353
database:
  storage: /run
zone:
  - domain: example.com
    storage: %s
    acl: rollcall-public-example.com
"""
              .formatted(printed.substring(0, printed.indexOf("\nzone:")), net.router.path(".")));
      server = net.router.start("public", "knotd", "-c", "public.conf");
    }
    return server.awaitReady(() -> dig("nas.example.com A").contains("192.0.2.80"));
  }

  private void keepADeprecatedPrefixOutThroughARestart() {
    String change = "ip address change 2001:db8:1::1/64 dev br1 preferred_lft ";
    net.router.sh(change + 0);
    RealNetwork.eventually(
        () ->
            assertThat(dig("nas.example.com AAAA example.com AAAA cam.a.b.example.com AAAA"))
                .isEmpty());
    Set<String> serial = dig("example.com SOA");
    net.rollcall.daemon().stop("TERM");
    net.rollcall.start();
    net.expect("late", net.host("f", LabHost.Addressing.EUI64).join().dhcp4("late"));
    assertThat(dig("example.com SOA")).isEqualTo(serial);
    net.router.sh(change + "forever");
    RealNetwork.eventually(
        () ->
            assertThat(dig("nas.example.com AAAA example.com AAAA cam.a.b.example.com AAAA"))
                .hasSize(3));
  }

  @ParameterizedTest
  @ValueSource(strings = {"bind", "knot"})
  void namesComeAndGoBesideWhatWasMadeByHand(String kind) throws IOException {
    net.router.sh("ip address add 2001:db8:ff::53/128 dev lo nodad");
    String manual =
        RealNetwork.fromManual(PAGE, "public_name =")
            .replace("/etc/rollcall/", "")
            .replace(":53\"", ":5353\"");
    String more = pin("web", 2, "example.com") + pin("cam", 3, "cam.a.b.example.com");
    configure(
        manual + more + pin("old", 4, "old.example.com") + pin("alias", 5, "alias.example.com"));
    String printed = net.rollcall.run("dns-config", kind).orFail();
    if (kind.equals("bind")) {
      assertThat(printed)
          .contains(RealNetwork.fromManual(PAGE, "grant").lines().toList())
          .doesNotContain("zone \"example.com");
    }

    net.bind.start();
    net.rollcall.start();
    List<LabHost> hosts =
        Stream.of("a", "b", "c", "d", "e")
            .map(name -> net.host(name, LabHost.Addressing.EUI64).join())
            .toList();
    net.expect("nas", hosts.get(0));
    net.expect("alias", hosts.get(4));
    RealNetwork.eventually(
        () ->
            assertThat(net.problems())
                .singleElement()
                .asString()
                .contains("cannot talk", "2001:db8:ff::53"));

    startPublicServer(kind, printed);
    List<String> names = List.of("nas.example.com", "example.com", "cam.a.b.example.com");
    for (int i = 0; i < names.size(); i++) {
      String name = names.get(i);
      Set<String> addresses = hosts.get(i).awaitStable(1);
      RealNetwork.eventually(() -> assertThat(dig(name + " AAAA")).isEqualTo(addresses));
      assertThat(dig(name + " DHCID")).isEmpty();
      assertThat(net.json("show", name).get("public_name").getAsString()).isEqualTo(name);
    }
    RealNetwork.eventually(
        () ->
            assertThat(net.problems())
                .hasSize(2)
                .anyMatch(problem -> problem.contains("an AAAA at the public name old."))
                .anyMatch(problem -> problem.contains("a CNAME at the public name alias.")));
    assertThat(net.rollcall.run("export", "--format", "zone").orFail())
        .contains("nas.example.com.\t300\tIN\tAAAA\t2001:db8:1:");

    keepADeprecatedPrefixOutThroughARestart();

    String running = settings;
    checkSaysWhatIsInTheWay(running, names);

    configure(running.replaceAll("public_name = .*", ""));
    net.rollcall.run("reload").orFail();
    RealNetwork.eventually(
        () -> {
          assertThat(
                  dig(
                      "nas.example.com AAAA example.com AAAA nas._rollcall.example.com TXT"
                          + " _apex._rollcall.example.com TXT"))
              .isEmpty();
          assertThat(dig("cam.a.b.example.com AAAA")).containsExactly("2001:db8:ff::2");
          assertThat(net.problems()).isEmpty();
          assertThat(net.log("is removed from DNS")).hasSize(3);
        });
    assertThat(
            dig(
                "example.com MX example.com TXT nas.example.com A old.example.com AAAA"
                    + " alias.example.com CNAME"))
        .hasSize(5);
  }

  private void checkSaysWhatIsInTheWay(String running, List<String> names) {
    configure(running + pin("tv", 6, "tv.example.com") + pin("far", 7, "far.example.net"));
    Map<String, String> checks = new HashMap<>();
    JsonParser.parseString(net.rollcall.run("check", "--json").out())
        .getAsJsonObject()
        .getAsJsonArray("checks")
        .forEach(
            item ->
                checks.put(
                    item.getAsJsonObject().get("subject").getAsString().replace("public name ", ""),
                    item.toString()));
    names.forEach(name -> assertThat(checks.get(name)).contains("\"ok\""));
    assertThat(checks.get("old.example.com")).contains("failed", "did not write");
    assertThat(checks.get("alias.example.com")).contains("failed", "CNAME");
    assertThat(checks.get("tv.example.com")).contains("failed", "TXT at tv._rollcall.example.com");
    assertThat(checks.get("far.example.net")).contains("failed", "[[resolver.update.zone]]");
  }
}
