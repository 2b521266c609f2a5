package rollcall.it;

import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.Map;
import org.openqa.selenium.By;
import org.openqa.selenium.ImmutableCapabilities;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.remote.CommandInfo;
import org.openqa.selenium.remote.HttpCommandExecutor;
import org.openqa.selenium.remote.RemoteWebDriver;
import org.openqa.selenium.remote.http.Contents;
import org.openqa.selenium.remote.http.HttpClient;
import org.openqa.selenium.remote.http.HttpMethod;
import org.openqa.selenium.remote.http.HttpRequest;
import org.openqa.selenium.remote.http.HttpResponse;
import org.openqa.selenium.remote.http.WebSocket;
import rollcall.lab.LabMachine;
import rollcall.lab.LabProcess;

/** Debian's Chromium on a lab's machine, with which it ends. */
public final class Browser extends RemoteWebDriver {
  private static final String DRIVER = "http://127.0.0.1:9515";

  private static final Map<String, CommandInfo> CHROMIUM_COMMANDS =
      Map.of(
          "devTools", new CommandInfo("/session/:sessionId/goog/cdp/execute", HttpMethod.POST),
          "console", new CommandInfo("/session/:sessionId/se/log", HttpMethod.POST));

  /** A lab's programs run as root, for whom Chromium has no sandbox. */
  private static final String OPTIONS =
      "--headless --no-sandbox --disable-gpu --disable-quic --disable-dev-shm-usage"
          + " --no-proxy-server --disable-background-networking --disable-component-update"
          + " --window-size=1280,900";

  public Browser(LabMachine machine) throws IOException {
    super(
        new HttpCommandExecutor(
            startDriver(machine), CHROMIUM_COMMANDS, URI.create(DRIVER).toURL()),
        new ImmutableCapabilities(
            "acceptInsecureCerts", true,
            "goog:loggingPrefs", Map.of("browser", "WARNING"),
            "goog:chromeOptions", Map.of("args", List.of(OPTIONS.split(" ")))));
  }

  private static HttpClient startDriver(LabMachine machine) {
    // Its profile goes in the machine's own /run.
    LabProcess driver =
        machine.start(
            "chromedriver",
            "env",
            "-u",
            "LD_LIBRARY_PATH",
            "HOME=/run",
            "TMPDIR=/run",
            "chromedriver",
            "--port=9515");
    driver.awaitReady(() -> driver.log().contains("started successfully"));
    return new CurlClient(machine);
  }

  /** This JVM has no route to the machine, so each request goes through curl there. */
  private record CurlClient(LabMachine machine) implements HttpClient {
    @Override
    public HttpResponse execute(HttpRequest request) {
      machine.write("webdriver.json", request.contentAsString());
      String reply =
          machine
              .run(
                  "curl",
                  "-sS",
                  "--noproxy",
                  "*",
                  "-w",
                  "%{http_code}",
                  "-X",
                  request.getMethod().name(),
                  "-H",
                  "Content-Type: application/json",
                  "--data-binary",
                  "@webdriver.json",
                  DRIVER + request.getUri())
              .orFail();
      return new HttpResponse()
          .setStatus(Integer.parseInt(reply.substring(reply.length() - 3)))
          .setHeader("Content-Type", "application/json; charset=utf-8")
          .setContent(Contents.utf8String(reply.substring(0, reply.length() - 3)));
    }

    @Override
    public WebSocket openSocket(HttpRequest request, WebSocket.Listener listener) {
      throw new UnsupportedOperationException();
    }
  }

  public WebElement find(String selector) {
    return findElement(By.cssSelector(selector));
  }

  /** The text of each element that matches and is shown. */
  public List<String> texts(String selector) {
    Object found =
        executeScript(
            "return [...document.querySelectorAll(arguments[0])].filter(e =>"
                + " e.checkVisibility()).map(e => e.innerText.replace(/\\s+/g, ' ').trim())",
            selector);
    return ((List<?>) found).stream().map(String.class::cast).toList();
  }

  public String text(String selector) {
    return String.join("\n", texts(selector));
  }

  public Object evaluate(String expression) {
    return executeScript("return " + expression);
  }

  /** The warnings and errors on the console since the last call. */
  public List<?> consoleProblems() {
    return (List<?>) execute("console", Map.of("type", "browser")).getValue();
  }

  public void emulate(int width, int height, String colorScheme) {
    devTools(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", width < 600));
    devTools(
        "Emulation.setEmulatedMedia",
        Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", colorScheme))));
  }

  public void devTools(String command, Map<String, ?> parameters) {
    execute("devTools", Map.of("cmd", command, "params", parameters));
  }
}
