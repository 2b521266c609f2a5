package rollcall.hook;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import rollcall.base.Text;

/**
 * The program that gets the events, and its arguments.
 *
 * @param program an absolute path, or a name to look for in PATH
 */
public record HookCommand(String program, List<String> arguments) {
  /** The program's file, or else an exception that says why it cannot be run. */
  public Path locate() throws IOException {
    if (!program.contains("/")) {
      return inPath(program)
          .orElseThrow(
              () ->
                  new IOException(
                      "there is no program "
                          + program
                          + " in PATH; "
                          + advice("give its full path in hook.command")));
    }
    Path file = Path.of(program);
    BasicFileAttributes attributes;
    try {
      attributes = Files.readAttributes(file, BasicFileAttributes.class);
    } catch (NoSuchFileException e) {
      throw new IOException("there is no " + file + "; " + advice("correct hook.command"), e);
    } catch (IOException e) {
      throw new IOException(file + " cannot be reached: " + Text.cause(e), e);
    }
    if (!attributes.isRegularFile()) {
      throw new IOException(file + " is not a file; correct hook.command");
    }
    if (!Files.isExecutable(file)) {
      throw new IOException(
          file
              + " may not be executed; run chmod a+rx on it, and keep it off file systems mounted"
              + " noexec");
    }
    requireInterpreter(file);
    return file;
  }

  private String advice(String usual) {
    return program.contains(" ")
        ? "no shell reads hook.command, so give each argument its own quotes"
        : usual;
  }

  /** The kernel would only say that there is no such file. */
  private static void requireInterpreter(Path file) throws IOException {
    if (!Files.isReadable(file)) {
      return;
    }
    try (InputStream in = Files.newInputStream(file)) {
      Matcher line =
          Pattern.compile("#![ \\t]*(/[^ \\t\\n\\x00]*)([^\\n]*)")
              .matcher(new String(in.readNBytes(256), UTF_8));
      if (!line.lookingAt()) {
        return;
      }
      if (line.group().endsWith("\r")) {
        throw new IOException(file + " has DOS line endings; save it with Unix ones");
      }
      if (!new File(line.group(1)).canExecute()) {
        throw new IOException(
            file + " needs " + Text.printable(line.group(1)) + ", which is not installed");
      }
    }
  }

  static Optional<Path> inPath(String name) {
    return Stream.of(
            (Objects.toString(System.getenv("PATH"), "") + ":/usr/bin:/bin").split(":", -1))
        .filter(folder -> folder.startsWith("/"))
        .map(folder -> Path.of(folder, name))
        .filter(file -> Files.isRegularFile(file) && Files.isExecutable(file))
        .findFirst();
  }
}
