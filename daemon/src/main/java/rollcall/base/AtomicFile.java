package rollcall.base;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;

/**
 * Replaces a file so that a reader, a crash or a full disk finds the old text or the new, whole.
 */
public final class AtomicFile {
  private AtomicFile() {}

  /** Gives the draft its mode and owner before it takes the file's place. */
  public interface Attributes {
    void setOn(PosixFileAttributeView draft) throws IOException;
  }

  /** A file that everybody may read, whatever the umask. */
  public static final Attributes PUBLIC =
      draft -> draft.setPermissions(PosixFilePermissions.fromString("rw-r--r--"));

  /** The draft's name starts with a dot, as servers that read a whole folder skip such files. */
  public static void replace(Path file, String text, Attributes attributes) throws IOException {
    Path draft = file.resolveSibling("." + file.getFileName() + ".new");
    Files.deleteIfExists(draft);
    try {
      try (FileChannel channel =
          FileChannel.open(
              draft,
              Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE),
              PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")))) {
        Channels.newOutputStream(channel).write(text.getBytes(UTF_8));
        attributes.setOn(
            Files.getFileAttributeView(
                draft, PosixFileAttributeView.class, LinkOption.NOFOLLOW_LINKS));
        channel.force(true);
      }
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(draft);
    }
    try (FileChannel folder = FileChannel.open(file.resolveSibling("."))) {
      folder.force(true);
    }
  }
}
