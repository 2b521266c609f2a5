package rollcall.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.zip.Deflater;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import rollcall.base.Sha256;
import rollcall.control.JsonOutput;

/**
 * A whole answer. It is kept compressed, so that a slow reader of a large table holds little
 * memory.
 */
final class Response {
  private static final int BUFFER_SIZE = 1 << 15;
  private static final Pattern ACCEPTS_GZIP =
      Pattern.compile("(?i)\\bgzip\\b(?!\\s*;\\s*q=0(\\.0*)?\\s*(,|$))");

  private static final Map<String, String> COMMON_HEADERS =
      Map.of(
          "Content-Security-Policy",
          "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src"
              + " 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
              + " require-trusted-types-for 'script'; trusted-types 'none'",
          "X-Content-Type-Options",
          "nosniff",
          "X-Frame-Options",
          "DENY",
          "Referrer-Policy",
          "no-referrer",
          "Cross-Origin-Resource-Policy",
          "same-origin",
          "Cache-Control",
          "no-store",
          "Vary",
          "Accept-Encoding");

  private final int status;
  private final String type;
  private final byte[] compressed;
  private final long length;
  private final String tag;

  private interface Body {
    void writeTo(OutputStream out) throws IOException;
  }

  private Response(int status, String type, Body body) throws IOException {
    this.status = status;
    this.type = type;
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (FastGzip out = new FastGzip(bytes)) {
      body.writeTo(out);
      out.finish();
      length = out.bytesRead();
    }
    compressed = bytes.toByteArray();
    tag = '"' + HexFormat.of().formatHex(Sha256.of(compressed), 0, 12) + '"';
  }

  static Response file(String type, InputStream content) throws IOException {
    return new Response(200, type, content::transferTo);
  }

  static Response json(int status, JsonOutput json) throws IOException {
    return new Response(
        status, "application/json", out -> json.writeTo(new OutputStreamWriter(out, UTF_8)));
  }

  static Response error(RequestFailure failure) throws IOException {
    return json(failure.status(), json -> json.name("error").value(failure.getMessage()));
  }

  /** The size of the body in bytes, before compression. */
  long length() {
    return length;
  }

  void send(HttpExchange exchange) throws IOException {
    Headers headers = exchange.getResponseHeaders();
    COMMON_HEADERS.forEach(headers::set);
    switch (status) {
      case 200 -> headers.set("ETag", "W/" + tag);
      case 401 -> headers.set("WWW-Authenticate", "Basic realm=\"rollcall\", charset=\"UTF-8\"");
      case 405 -> headers.set("Allow", "GET, HEAD");
      case 429 -> headers.set("Retry-After", "1");
      default -> {}
    }
    if (status == 200 && requestHeader(exchange, "If-None-Match").contains(tag)) {
      exchange.sendResponseHeaders(304, -1);
      return;
    }
    boolean gzip = ACCEPTS_GZIP.matcher(requestHeader(exchange, "Accept-Encoding")).find();
    long size = gzip ? compressed.length : length;
    headers.set("Content-Type", type);
    if (gzip) {
      headers.set("Content-Encoding", "gzip");
    }
    if (exchange.getRequestMethod().equals("HEAD")) {
      headers.set("Content-Length", String.valueOf(size));
      exchange.sendResponseHeaders(status, -1);
      return;
    }
    exchange.sendResponseHeaders(status, size);
    InputStream stored = new ByteArrayInputStream(compressed);
    // The server keeps a buffer for each connection that is twice its largest write.
    try (InputStream body = gzip ? stored : new GZIPInputStream(stored);
        OutputStream out = exchange.getResponseBody()) {
      byte[] part = new byte[BUFFER_SIZE / 4];
      for (int count = body.read(part); count >= 0; count = body.read(part)) {
        out.write(part, 0, count);
      }
    }
  }

  private static String requestHeader(HttpExchange exchange, String name) {
    return String.join(",", exchange.getRequestHeaders().getOrDefault(name, List.of()));
  }

  /** The fastest level, which already makes a table of hosts some twenty times smaller. */
  private static final class FastGzip extends GZIPOutputStream {
    FastGzip(OutputStream out) throws IOException {
      super(out, BUFFER_SIZE);
      def.setLevel(Deflater.BEST_SPEED);
    }

    long bytesRead() {
      return def.getBytesRead();
    }
  }
}
