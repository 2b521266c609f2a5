package rollcall.serverless.overlay;

import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.base.PrivateFiles;
import rollcall.base.Text;
import rollcall.loop.FaultState;
import rollcall.net.IpAddress;

/**
 * Keeps the addresses of a few members of the overlay, one on a line, so that a server finds them
 * again whatever has become of those in {@code join}.
 */
final class OverlayMemberFile {
  private static final Logger LOG = LoggerFactory.getLogger(OverlayMemberFile.class);
  private static final int LIMIT = 8;

  private final Path folder;
  private final Path file;
  private final FaultState writeFault = new FaultState(LOG);
  private List<IpAddress> saved = List.of();

  OverlayMemberFile(Path folder) {
    this.folder = folder;
    file = folder.resolve("overlay-members");
  }

  /** They are only hints, so what cannot be read is passed over. */
  synchronized List<IpAddress> read() {
    try {
      saved =
          Text.readFile(file, 1 << 16)
              .lines()
              .flatMap(line -> IpAddress.parse(line.strip()).stream())
              .limit(LIMIT)
              .toList();
    } catch (NoSuchFileException e) {
      saved = List.of();
    } catch (IOException e) {
      LOG.warn("cannot read {}: {}; joining through overlay.join alone", file, Text.cause(e));
    }
    return saved;
  }

  synchronized void write(List<IpAddress> members) {
    List<IpAddress> few = members.stream().limit(LIMIT).toList();
    if (!few.equals(saved)) {
      try {
        PrivateFiles.makePrivate(folder);
        PrivateFiles.replace(
            file, few.stream().map(address -> address + "\n").collect(Collectors.joining()));
        saved = few;
        writeFault.end(file + " can be written again");
      } catch (IOException e) {
        writeFault.fail(
            0,
            "write",
            "cannot write "
                + file
                + ": "
                + Text.cause(e)
                + "; the next start has only overlay.join to go by");
      }
    }
  }
}
