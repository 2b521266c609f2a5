package rollcall.web;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import rollcall.control.CommandFailure;
import rollcall.control.ControlRequest;
import rollcall.control.JsonOutput;
import rollcall.it.IsolatedJvmExtension;
import rollcall.it.RealNetwork;
import rollcall.loop.Threads;
import rollcall.net.Endpoint;

/** The page's server over real sockets, with a stand-in for the commands. */
@ExtendWith(IsolatedJvmExtension.class)
class PageServerIT {
  private static final int PORT = 9371;
  private static final String OK = "HTTP/1.1 200";

  private static PageServer serve(String host, String password) throws IOException {
    return new PageServer(
        new Endpoint(host, PORT),
        Optional.ofNullable(password),
        PageServerIT::answer,
        () -> 0,
        () -> 0);
  }

  private static JsonOutput answer(ControlRequest request) throws CommandFailure {
    return switch (request.command()) {
      case "hosts" -> json -> json.name("padding").value("x".repeat(20_000_000));
      case "status" -> json -> json.name("model").value("<b>\u202e");
      case "show" -> throw new CommandFailure(Integer.parseInt(request.argument(0)), "no.");
      default -> throw new IllegalStateException("a bug");
    };
  }

  private static Socket send(String server, String text) throws IOException {
    Socket socket = new Socket(server, PORT);
    socket.setSoTimeout(60_000);
    socket.getOutputStream().write(text.replace("\n", "\r\n").getBytes(ISO_8859_1));
    return socket;
  }

  /** All that comes until the server ends the connection. */
  private static String rest(Socket socket) throws IOException {
    try (socket) {
      return new String(socket.getInputStream().readAllBytes(), ISO_8859_1);
    } catch (SocketException reset) {
      return "";
    }
  }

  private static String ask(String server, String methodAndTarget, String headers)
      throws IOException {
    return rest(send(server, methodAndTarget + " HTTP/1.1\nConnection: close\n" + headers + "\n"));
  }

  private static String get(String target, String headers) throws IOException {
    return ask("::1", "GET " + target, "Host: localhost\n" + headers);
  }

  private static String body(String response) {
    return response.substring(response.indexOf("\r\n\r\n") + 4);
  }

  @Test
  void itServesItsOwnFilesAndTheCommandsAndNothingElse() throws IOException {
    try (PageServer server = serve("::1", null)) {
      assertThat(get("/?x", "")).startsWith(OK).contains("text/html", "<title>rollcall");
      assertThat(get("/main.js", "")).startsWith(OK).contains("text/javascript");
      for (String path :
          List.of(
              "/none.js",
              "/../PageServer.class",
              "/%2e%2e/page/main.js",
              "/page/",
              "/main.js%00")) {
        assertThat(get(path, "")).as(path).startsWith("HTTP/1.1 404");
      }
      for (Map.Entry<String, Integer> expected :
          Map.of(
                  "/",
                  200,
                  "/api/status",
                  200,
                  "/api/hosts/1",
                  503,
                  "/api/hosts/2",
                  400,
                  "/api/hosts/3",
                  404,
                  "/api/history",
                  500,
                  "/" + "x".repeat(3000),
                  414)
              .entrySet()) {
        assertThat(get(expected.getKey(), ""))
            .startsWith("HTTP/1.1 " + expected.getValue())
            .contains("default-src 'none'", "nosniff", "no-store")
            .doesNotContain("unsafe-");
      }
      for (String method : List.of("POST", "PUT", "DELETE", "OPTIONS")) {
        assertThat(ask("::1", method + " /api/hosts/3", "Host: [::1]\n"))
            .startsWith("HTTP/1.1 405")
            .contains("Allow: GET, HEAD");
      }

      String plain = get("/api/status", "Accept-Encoding: gzip;q=0\n");
      assertThat(body(plain)).isEqualTo("{\n  \"model\": \"<b>\\u202e\"\n}\n");
      byte[] compressed =
          body(get("/api/status", "Accept-Encoding: br, gzip;q=0.5\n")).getBytes(ISO_8859_1);
      assertThat(new GZIPInputStream(new ByteArrayInputStream(compressed))).hasContent(body(plain));
      assertThat(ask("::1", "HEAD /api/status", "Host: [::1]\n"))
          .containsIgnoringCase("Content-Length: " + body(plain).length())
          .endsWith("\r\n\r\n");
      String tag = plain.replaceFirst("(?si).*ETag: (\\S+).*", "$1");
      assertThat(get("/api/status", "If-None-Match: " + tag + "\n")).startsWith("HTTP/1.1 304");
      assertThat(get("/api/status", "If-None-Match: \"other\"\n")).startsWith(OK);
    }
  }

  @Test
  void theLoopbackRefusesAForeignHostAndAPasswordHoldsEverywhere() throws IOException {
    String password = "Authorization: " + PasswordCheckTest.basic("any:secret") + "\n";
    try (PageServer server = serve("127.0.0.1", "secret")) {
      for (String own : List.of("localhost", "LOCALHOST.:8080", "127.0.0.1:9371", "[::1]:9371")) {
        assertThat(ask("127.0.0.1", "GET /", "Host: " + own + "\n" + password))
            .as(own)
            .startsWith(OK);
      }
      for (String foreign :
          List.of(
              "",
              "example.com",
              "localhost.example.com",
              "127.0.0.1.example.com:9371",
              "localhost@example.com",
              "0.0.0.0",
              "192.0.2.1",
              "localhost\nHost: example.com")) {
        assertThat(ask("127.0.0.1", "GET /api/status", "Host: " + foreign + "\n" + password))
            .as(foreign)
            .startsWith("HTTP/1.1 403");
      }
      assertThat(ask("127.0.0.1", "GET /", password)).startsWith("HTTP/1.1 403");
      assertThat(ask("127.0.0.1", "GET http://example.com/", "Host: localhost\n" + password))
          .startsWith("HTTP/1.1 403");
      for (String path : List.of("/", "/main.js", "/api/status", "/none")) {
        assertThat(ask("127.0.0.1", "GET " + path, "Host: localhost\n"))
            .startsWith("HTTP/1.1 401")
            .contains("Basic realm=");
      }
      assertThatThrownBy(() -> serve("127.0.0.1", null))
          .hasMessageContainingAll("in use", "web.listen");
    }
    try (PageServer server = serve("0.0.0.0", "secret")) {
      assertThat(ask("127.0.0.1", "GET /", "Host: router\n" + password)).startsWith(OK);
      assertThat(ask("::1", "GET /", "Host: router\n" + password)).startsWith("HTTP/1.1 403");
    }
    try (PageServer server = serve("::", "secret")) {
      assertThat(ask("127.0.0.1", "GET /", "Host: router\n" + password)).startsWith(OK);
      assertThat(get("/", "")).startsWith("HTTP/1.1 401");
    }
    assertThatThrownBy(() -> serve("::", null)).hasMessageContaining("web.password_file");
  }

  @Test
  @Tag("slow")
  void clientsThatStallOrSendTooMuchLockNobodyOut() throws IOException {
    try (PageServer server = serve("::1", null)) {
      assertThat(get("/", "X: " + "x".repeat(40_000) + "\n")).isEmpty();
      assertThat(get("/" + "x".repeat(40_000), "")).isEmpty();
      assertThat(
              get(
                  "/",
                  IntStream.range(0, 120)
                      .mapToObj(i -> "X" + i + ": x\n")
                      .collect(Collectors.joining())))
          .isEmpty();

      Socket patient =
          send("::1", "GET /api/hosts HTTP/1.1\nConnection: close\nHost: localhost\n\n");
      assertThat(patient.getInputStream().read()).isEqualTo('H');
      List<Socket> stalled = new ArrayList<>();
      for (int i = 0; i < 100; i++) {
        stalled.add(
            send(
                "::1",
                i % 2 == 0
                    ? "GET / HT"
                    : "GET / HTTP/1.1\nHost: localhost\nContent-Length: 9\n\n"));
      }
      assertThat(get("/api/status", "")).startsWith(OK);
      assertThat(rest(patient).length()).isGreaterThan(20_000_000);

      for (int i = 0; i < 100; i++) {
        stalled.add(send("::1", "GET /api/hosts HTTP/1.1\nHost: localhost\nIf-None-Match: x\n\n"));
        assertThat(stalled.get(stalled.size() - 1).getInputStream().read()).isEqualTo('H');
      }
      assertThat(get("/api/status", "")).startsWith(OK);
      assertThat(get("/api/hosts", "").length()).isGreaterThan(20_000_000);
      RealNetwork.eventually(
          () ->
              assertThat(Thread.getAllStackTraces().keySet())
                  .filteredOn(thread -> thread.getName().equals("http"))
                  .hasSizeBetween(16, 32));

      List<Socket> silent = new ArrayList<>();
      for (int i = 0; i < 600; i++) {
        silent.add(send("::1", ""));
      }
      for (Socket socket : silent) {
        assertThat(rest(socket)).isEmpty();
      }
      assertThat(get("/api/status", "")).startsWith(OK);
      assertThat(rest(send("::1", "GET / HT"))).isEmpty();
      stalled.forEach(Threads::closeQuietly);
    }
  }
}
