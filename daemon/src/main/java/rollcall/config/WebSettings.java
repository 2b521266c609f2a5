package rollcall.config;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Optional;
import rollcall.base.Text;
import rollcall.net.Endpoint;

/** The {@code [web]} table. Without a password file, the address is the loopback's. */
public record WebSettings(Endpoint listen, Optional<Path> passwordFile) {
  private static final int DEFAULT_PORT = 9371;
  private static final int FILE_SIZE_LIMIT = 1 << 16;
  private static final int PASSWORD_LIMIT = 1024;

  static WebSettings read(SettingsTable web, ValueType<Path> path) {
    Endpoint listen =
        web.optional("listen", ValueType.endpoint(DEFAULT_PORT))
            .orElse(new Endpoint("::1", DEFAULT_PORT));
    if (!listen.isLoopback() && !web.has("password_file")) {
      web.reject(
          "listen",
          "is "
              + listen
              + ", which other machines can reach; set web.password_file, or listen on \"[::1]:"
              + listen.port()
              + "\"");
    }
    return new WebSettings(listen, web.optional("password_file", path));
  }

  /** The first line of the password file, if one is set. No error repeats what the file holds. */
  public Optional<String> readPassword() throws ConfigException {
    return passwordFile.isPresent() ? Optional.of(password(passwordFile.get())) : Optional.empty();
  }

  private static String password(Path file) throws ConfigException {
    String line;
    try {
      // Opening a pipe would wait for its writer.
      if (!Files.readAttributes(file, BasicFileAttributes.class).isRegularFile()) {
        throw new IOException("it is not a plain file");
      }
      line = Text.readFile(file, FILE_SIZE_LIMIT).lines().findFirst().orElse("");
    } catch (IOException e) {
      throw new ConfigException(
          "cannot read the page's password in "
              + file
              + ": "
              + Text.cause(e)
              + "; "
              + (e instanceof AccessDeniedException
                  ? "run this with sudo, and let the user rollcall read it."
                  : "put a password on its first line, or correct web.password_file."));
    }
    if (line.isBlank()) {
      throw new ConfigException(
          "the first line of " + file + " is empty; put the page's password there.");
    }
    if (line.length() > PASSWORD_LIMIT || line.chars().anyMatch(Character::isISOControl)) {
      throw new ConfigException(
          "the first line of "
              + file
              + " is no password, as it has a control character or more than "
              + PASSWORD_LIMIT
              + " characters; correct it, or web.password_file.");
    }
    return line;
  }
}
