package rollcall.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static rollcall.it.RealNetwork.eventually;

import java.io.IOException;
import java.net.URLEncoder;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WindowType;
import rollcall.bench.HostBurstSimulator;
import rollcall.lab.LabHost;
import rollcall.lab.LabMachine;
import rollcall.loop.Threads;

/** The page in Chromium, against a real daemon and real hosts. */
@Tag("slow")
class PageIT {
  private static final String URL = "http://[::1]:9371/";
  private static final String AGENT = "[agent]\ninterfaces = ['br1']\n";
  private static final String NAMES = "#rows th a";

  @RegisterExtension final RealNetwork net = new RealNetwork();
  private Browser browser;

  private void open(String settings) throws IOException {
    net.rollcall.configure(AGENT + settings + "[web]").start();
    browser = new Browser(net.router);
    browser.get(URL);
  }

  private void expect(String selector, String... texts) {
    eventually(() -> assertThat(browser.text(selector)).contains(texts));
  }

  private void expectNames(String... labels) {
    eventually(
        () ->
            assertThat(browser.texts(NAMES))
                .containsExactlyElementsOf(
                    Stream.of(labels).map(label -> label + ".home.arpa").toList()));
  }

  private void press(CharSequence... keys) {
    for (CharSequence key : keys) {
      browser.switchTo().activeElement().sendKeys(key);
    }
  }

  private void search(String text) {
    browser.find("#search").sendKeys(Keys.chord(Keys.CONTROL, "a"), Keys.BACK_SPACE, text);
  }

  private void assertFitsAPhone() {
    browser.emulate(320, 640, "dark");
    assertThat(browser.evaluate("document.documentElement.scrollWidth")).isEqualTo(320L);
    assertThat(browser.evaluate("getComputedStyle(document.body).backgroundColor"))
        .isEqualTo("rgb(19, 22, 25)");
    browser.emulate(1280, 800, "light");
  }

  @Test
  void hostsAreListedSearchedSortedAndExplainedAsTheyComeAndGo() throws IOException {
    open("sweep_interval = '1s'\n");
    expectNames("router");
    LabHost laptop = net.host("laptop", LabHost.Addressing.PRIVATE).join().dhcp4("pc10");
    LabHost nas = net.join("pc9");
    expectNames("pc9", "pc10", "router");
    expect("#rows", nas.awaitStable(1).iterator().next(), nas.mac(), "br1", "Present");
    browser.find("#by-name button").sendKeys(Keys.ENTER);
    expectNames("router", "pc10", "pc9");
    browser.navigate().refresh();
    expectNames("router", "pc10", "pc9");
    assertThat(browser.find("#by-name").getDomAttribute("aria-sort")).isEqualTo("descending");
    browser.find("#by-address button").click();
    eventually(
        () -> assertThat(browser.texts(NAMES)).startsWith("router.home.arpa", "pc9.home.arpa"));

    for (String spelling :
        List.of(
            "PC9.home.arpa.",
            "02-00-5E-10-00-02",
            "0200.5e10.0002",
            "2001:0DB8:1:0:0:5eff:fe10:2",
            "br1 c9")) {
      search(spelling);
      expectNames("pc9");
    }
    search("none");
    expect("#empty", "No host matches \u201cnone\u201d");
    eventually(() -> assertThat(laptop.addresses(true)).isNotEmpty());
    String temporary = laptop.addresses(true).iterator().next();
    search(temporary);
    expectNames("pc10");
    expect("#rows", temporary);
    assertFitsAPhone();

    browser.find(NAMES).sendKeys(Keys.ENTER);
    expect(
        "#host",
        "pc10.home.arpa",
        "the name that it gave to DHCP",
        "temporary addresses are skipped");
    expect(".chart", "Present", temporary);
    assertThat(browser.evaluate("document.activeElement.id")).isEqualTo("host-title");
    browser.find("summary").click();
    laptop.leave();
    expect("#details", "Away");
    laptop.join();
    eventually(
        () ->
            assertThat((Long) browser.evaluate("document.querySelectorAll('rect.here').length"))
                .isGreaterThan(1));
    expect(".spans", "Present", temporary);
    assertFitsAPhone();
    browser.find("#back").click();
    assertThat(browser.find("#search").getDomProperty("value")).isEqualTo(temporary);

    search("");
    nas.leave();
    browser.find("#show").sendKeys("Away");
    expectNames("pc9");
    assertThat(browser.consoleProblems()).isEmpty();
    browser.get(URL + "#host=" + temporary);
    expect(".chart", temporary);
    browser.get(URL + "#host=none");
    expect("#host", "No host is known as none", "The history has nothing");
  }

  @Test
  void whatHostsSayStaysTextAndFaultsAndAnOutageShow() throws IOException {
    open("");
    String claim = "<img src=x onerror=alert(1)>$(reboot)\u202e\u001b";
    LabHost host = net.join(claim);
    eventually(() -> assertThat(browser.texts(NAMES)).hasSize(2));
    browser.get(URL + "#host=" + host.mac());
    expect("#details", "<img src=x onerror=alert(1)>$(reboot)\\u202e\\u001b");
    assertThat(browser.consoleProblems()).isEmpty();
    browser.get(URL + "#host=%3Cscript%3Ealert(1)%3C/script%3E");
    expect("#details", "<script>alert(1)</script>");
    assertThat(browser.evaluate("document.querySelectorAll('main img, main script').length"))
        .isEqualTo(0L);
    assertThatThrownBy(() -> browser.evaluate("document.body.innerHTML = '<b>'"))
        .hasMessageContaining("TrustedHTML");

    browser.get(URL);
    net.rollcall.configure(AGENT + "lease_files = ['<i>leases']\n[web]").run("reload").orFail();
    expect("#faults", "1 fault", "<i>leases");
    net.rollcall.daemon().stop("TERM");
    expect("#connection", "Cannot reach rollcall", "What you see is from");
    assertThat(browser.texts(NAMES)).hasSize(2);
    net.router.sh("rm -r state");
    net.rollcall.configure("[resolver]\n[web]").start();
    expect("#empty", "No hosts yet");
    eventually(() -> assertThat(browser.text("#connection, #faults")).isBlank());
  }

  @Test
  void aLongTableKeepsTheReadersPlaceAndAHiddenTabRests() throws IOException {
    open("");
    LabMachine crowd = net.lab.machine("crowd");
    net.lan.connect(crowd, "eth0");
    crowd.sh("echo 1 > /proc/sys/net/ipv6/conf/eth0/disable_ipv6; ip link set eth0 up; touch go");
    RealNetwork.startMain(crowd, HostBurstSimulator.class, "300");
    press("/", "sim-");
    expect("#count", "300 of 301 hosts");
    assertThat(browser.texts(NAMES)).hasSize(100);
    browser.evaluate("scrollTo(0, 1e6)");
    eventually(() -> assertThat(browser.texts(NAMES)).hasSize(200));

    browser.find("#rows tr:nth-child(150) a").sendKeys(Keys.TAB);
    String place =
        "[document.activeElement.innerText,"
            + " Math.round(document.activeElement.getBoundingClientRect().top / 4), search.value]";
    Object before = browser.evaluate(place);
    assertThat(before.toString()).contains("sim-150.home.arpa");
    net.join("sim-0a");
    expect("#count", "301 of 302 hosts");
    assertThat(browser.evaluate(place)).isEqualTo(before);
    press(Keys.ENTER);
    expect("#host-title", "sim-150.home.arpa");
    browser.navigate().back();
    eventually(() -> assertThat(browser.evaluate(place)).isEqualTo(before));

    browser.executeScript(
        """
        window.asked = [];
        const real = fetch;
        window.fetch = (...all) => {
          const hidden = document.hidden;
          return real(...all).then((response) => asked.push(hidden ? "hidden" : response.status) && response);
        };
        document.addEventListener("visibilitychange", () => asked.push(document.hidden ? "hide" : "show"));
        """);
    eventually(() -> assertThat(browser.evaluate("asked").toString()).contains("304"));
    String tab = browser.getWindowHandle();
    browser.switchTo().newWindow(WindowType.TAB);
    Threads.pause(5000);
    browser.close();
    browser.switchTo().window(tab);
    eventually(
        () ->
            assertThat(browser.evaluate("asked").toString())
                .containsPattern("hide.*show.*200")
                .doesNotContain("hidden"));
  }

  @Test
  void theManualsPasswordAndProxyWorkFromAnotherMachine() throws IOException {
    // The router's own /etc and /var, with Debian's nginx, and stand-ins for sudo and systemd.
    net.router.sh(
        """
        for top in etc var; do
          mkdir /run/$top /run/$top.work
          mount -t overlay -o lowerdir=/$top,upperdir=/run/$top,workdir=/run/$top.work overlay /$top
        done
        mkdir -p /etc/rollcall /var/log/nginx /var/lib/nginx
        cp -r "$ROLLCALL_PEERS/etc/nginx" /etc
        groupadd -f rollcall
        """);
    String shell = "sudo() { \"$@\"; }; systemctl() { nginx; }\n";
    String password =
        net.router.sh(shell + RealNetwork.fromManual("docs/web.md", "openssl rand")).strip();
    net.rollcall
        .configure(AGENT + RealNetwork.fromManual("docs/web.md", "[2001:db8:1::1]:9371"))
        .start();
    assertThat(net.rollcall.run("check").out())
        .contains("web.password_file: read from")
        .doesNotContain("every user");
    browser = new Browser(net.addNeighbour("admin", 2).machine());
    String user = "admin:" + URLEncoder.encode(password, UTF_8) + "@";
    browser.get("http://" + user + "[2001:db8:1::1]:9371/");
    expect(NAMES, "router.home.arpa");

    net.rollcall
        .configure(AGENT + RealNetwork.fromManual("docs/web.md", "on the loopback too"))
        .run("reload")
        .orFail();
    net.router.sh(shell + RealNetwork.fromManual("docs/web.md", "proxy_pass"));
    assertThat(
            net.router.sh(
                "curl -sg --noproxy '*' --cacert /etc/nginx/rollcall.crt --resolve"
                    + " 'router.home.arpa:443:[2001:db8:1::1]' https://router.home.arpa/rollcall/"))
        .contains("needs its password");
    browser.get("https://" + user + "[2001:db8:1::1]/rollcall/#host=router");
    expect("#host", "router.home.arpa", "2001:db8:1::1", "Published");
    net.rollcall.daemon().stop("TERM");
    expect("#connection", "Cannot reach rollcall");
  }
}
