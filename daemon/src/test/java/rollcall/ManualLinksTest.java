package rollcall;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The links between the pages of the manual. */
public class ManualLinksTest {
  private static final Pattern LINK = Pattern.compile("]\\((?!https?:)([^)#]*)(?:#([^)]*))?\\)");

  @Test
  void eachLinkLeadsToAFileAndAHeading() throws IOException {
    assertLinksWork(Path.of(".."));
  }

  /** Of the README in this folder, and the pages under docs. */
  public static void assertLinksWork(Path top) throws IOException {
    List<Path> pages;
    try (Stream<Path> docs = Files.list(top.resolve("docs"))) {
      pages =
          Stream.concat(
                  Stream.of(top.resolve("README.md")),
                  docs.filter(file -> file.toString().endsWith(".md")))
              .toList();
    }
    assertThat(pages).hasSizeGreaterThan(10);
    for (Path page : pages) {
      for (MatchResult link : LINK.matcher(Files.readString(page)).results().toList()) {
        Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
        assertThat(target).as("a link in %s", page).exists();
        if (link.group(2) != null) {
          assertThat(anchors(target))
              .as("the link %s in %s", link.group(), page)
              .contains(link.group(2));
        }
      }
    }
  }

  private static Stream<String> anchors(Path page) throws IOException {
    return Files.readAllLines(page).stream()
        .filter(line -> line.matches("#+ .*"))
        .map(
            line ->
                line.replaceFirst("#+ ", "")
                    .toLowerCase(Locale.ROOT)
                    .replaceAll("[^\\w -]", "")
                    .replace(' ', '-'));
  }
}
