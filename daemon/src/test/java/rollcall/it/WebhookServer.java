package rollcall.it;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import rollcall.lab.LabProcess;

/** A webhook on the loopback, as a program. It prints each request on a line. */
final class WebhookServer {
  static final String URL = "http://127.0.0.1:8099/abc";

  private WebhookServer() {}

  public static void main(String[] arguments) throws IOException {
    HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", 8099), 0);
    server.createContext(
        "/abc",
        exchange -> {
          System.out.println(
              exchange.getRequestMethod()
                  + " "
                  + exchange.getRequestHeaders().getFirst("Content-Type")
                  + " "
                  + new String(exchange.getRequestBody().readAllBytes(), UTF_8).strip());
          exchange.sendResponseHeaders(204, -1);
          exchange.close();
        });
    server.start();
    System.out.println("ready");
  }

  /** The JSON that it has been posted. */
  static List<JsonObject> posts(LabProcess server) {
    String start = "POST application/json ";
    return server
        .log()
        .lines()
        .filter(line -> line.startsWith(start))
        .map(line -> JsonParser.parseString(line.substring(start.length())).getAsJsonObject())
        .toList();
  }
}
