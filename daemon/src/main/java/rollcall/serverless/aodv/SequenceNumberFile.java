package rollcall.serverless.aodv;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.OptionalInt;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.base.PrivateFiles;
import rollcall.base.Text;

/** Keeps AODV's sequence number, as one decimal number in a file. */
final class SequenceNumberFile {
  private static final Logger LOG = LoggerFactory.getLogger(SequenceNumberFile.class);

  private SequenceNumberFile() {}

  /** The number goes on from where the last run in this folder may have got to. */
  static OwnSequenceNumber open(Path folder) throws IOException {
    Path file = folder.resolve("aodv-sequence");
    OptionalInt saved = OptionalInt.empty();
    try {
      PrivateFiles.makePrivate(folder);
      if (Files.exists(file)) {
        saved = OptionalInt.of(Integer.parseUnsignedInt(Text.readFile(file, 64).strip()));
      }
      if (!Files.isWritable(folder)) {
        throw new AccessDeniedException(folder.toString());
      }
    } catch (NumberFormatException e) {
      throw new IOException(
          file
              + " is damaged and was left as it is; remove it, and start again once the node has"
              + " been silent for two minutes.",
          e);
    } catch (IOException e) {
      throw new IOException(
          "cannot keep "
              + file
              + ": "
              + Text.cause(e)
              + "; run this with sudo, or set state_dir to a folder that can be written.",
          e);
    }
    return new OwnSequenceNumber(saved, number -> save(file, number));
  }

  private static void save(Path file, int number) {
    try {
      PrivateFiles.replace(file, Integer.toUnsignedString(number) + "\n");
    } catch (IOException e) {
      LOG.warn(
          "cannot write {}: {}; after a restart, this node may be unreachable for two minutes",
          file,
          Text.cause(e));
    }
  }
}
