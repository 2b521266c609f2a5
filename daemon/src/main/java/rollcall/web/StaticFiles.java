package rollcall.web;

import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The page's own files, which are in the jar. */
final class StaticFiles {
  private static final Map<String, String> TYPES =
      Map.of(
          "html", "text/html; charset=utf-8",
          "css", "text/css; charset=utf-8",
          "js", "text/javascript; charset=utf-8",
          "svg", "image/svg+xml");

  private static final Pattern PATH = Pattern.compile("/[a-z-]+\\.([a-z]+)");

  private StaticFiles() {}

  static Response get(String path) throws RequestFailure, IOException {
    Matcher file = PATH.matcher(path.equals("/") ? "/index.html" : path);
    String type = file.matches() ? TYPES.get(file.group(1)) : null;
    if (type != null) {
      try (InputStream content = StaticFiles.class.getResourceAsStream("page" + file.group())) {
        if (content != null) {
          return Response.file(type, content);
        }
      }
    }
    throw new RequestFailure(404, "there is no such file; the page is at /.");
  }
}
