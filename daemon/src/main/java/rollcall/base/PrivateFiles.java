package rollcall.base;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileOwnerAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Comparator;
import java.util.stream.Stream;

/** Makes and removes the folders and secret files that rollcall keeps. */
public final class PrivateFiles {
  private PrivateFiles() {}

  /** Deletes a folder and all in it, following no links. */
  public static void delete(Path folder) throws IOException {
    try (Stream<Path> paths = Files.walk(folder)) {
      for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
        Files.deleteIfExists(path);
      }
    }
  }

  /** Makes a folder that only its owner can enter, unless it is there. */
  public static void makePrivate(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      Files.createDirectories(folder);
      Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
    }
  }

  /**
   * Writes a file whole, with mode 0600, unless another process gets there first. If root makes it,
   * it goes to the owner of {@code model}, so that a daemon can read what was made for it.
   */
  public static void writeOnce(Path file, String text, Path model) throws IOException {
    Path folder = requireNonNull(file.toAbsolutePath().getParent());
    Path draft = Files.createTempFile(folder, ".new", "");
    try {
      Files.writeString(
          draft,
          text,
          StandardOpenOption.WRITE,
          StandardOpenOption.SYNC,
          LinkOption.NOFOLLOW_LINKS);
      if (Integer.valueOf(0)
          .equals(Files.getAttribute(draft, "unix:uid", LinkOption.NOFOLLOW_LINKS))) {
        Files.getFileAttributeView(draft, FileOwnerAttributeView.class, LinkOption.NOFOLLOW_LINKS)
            .setOwner(Files.getOwner(model));
      }
      Files.createLink(file, draft);
    } catch (FileAlreadyExistsException e) {
      // The other one stands.
    } finally {
      Files.delete(draft);
    }
  }

  /** Replaces a file whole, with mode 0600. */
  public static void replace(Path file, String text) throws IOException {
    AtomicFile.replace(file, text, draft -> {});
  }
}
