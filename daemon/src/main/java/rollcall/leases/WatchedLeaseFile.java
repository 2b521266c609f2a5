package rollcall.leases;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.base.Text;
import rollcall.loop.FaultState;
import rollcall.net.IpAddress;

/**
 * One lease file from poll to poll. Servers truncate and rewrite their files in place, so a row
 * that is missing, and a file that cannot be read, count only when several polls agree.
 */
final class WatchedLeaseFile {
  static final int POLLS_TO_AGREE = 3;
  private static final Logger LOG = LoggerFactory.getLogger(LeaseFileWatcher.class);

  private record Stamp(@Nullable Object identity, FileTime modified, long size) {}

  private record MissingRow(LeaseRow row, long firstPoll) {}

  private final Path path;
  private final FaultState fault = new FaultState(LOG);
  private final List<MissingRow> missing = new ArrayList<>();
  private LeaseFile content = LeaseFile.BLANK;
  private List<Stamp> stampsSeen = List.of();

  /** Those of the last reading that left nothing out. */
  private List<Stamp> stampsRead = List.of();

  private long polls;
  private long failures;

  WatchedLeaseFile(Path path) {
    this.path = path;
  }

  void poll() {
    polls++;
    try {
      refresh();
      failures = 0;
      fault.end("the lease file " + path + " can be read again");
    } catch (IOException e) {
      // The rows that it last held stand until they end.
      if (++failures >= POLLS_TO_AGREE || polls == 1) {
        fault.fail(
            0,
            "read",
            "cannot read the lease file "
                + path
                + ": "
                + Text.cause(e)
                + "; its names are used once it can be read");
      }
    }
    missing.removeIf(row -> polls - row.firstPoll() + 1 >= POLLS_TO_AGREE);
  }

  /** Its rows, ended or not, oldest first. */
  Stream<LeaseRow> rows() {
    return missing.isEmpty()
        ? content.rows().stream()
        : Stream.concat(missing.stream().map(MissingRow::row), content.rows().stream())
            .sorted(Comparator.comparingLong(LeaseRow::order));
  }

  /** Any thread may ask. */
  Optional<String> problem() {
    return fault.problem();
  }

  private void refresh() throws IOException {
    try {
      List<Stamp> stamps = stamps();
      if (stamps.equals(stampsRead)) {
        return;
      }
      // A file that has just changed is read again once it rests. That also catches a second
      // change within the resolution of its date.
      boolean resting = polls == 1 || stamps.equals(stampsSeen);
      stampsSeen = stamps;
      replace(LeaseFile.read(path, !resting));
      stampsRead = resting ? stamps : List.of();
    } catch (NoSuchFileException e) {
      stampsRead = List.of();
      // systemd-networkd deletes its file with the last lease.
      if (!content.format().equals(Optional.of(LeaseFormat.NETWORKD))) {
        throw e;
      }
      replace(new LeaseFile(content.format(), List.of()));
    }
  }

  private void replace(LeaseFile next) {
    Set<IpAddress> present =
        next.rows().stream().map(row -> row.lease().address()).collect(Collectors.toSet());
    content.rows().forEach(row -> missing.add(new MissingRow(row, polls)));
    missing.removeIf(gone -> present.contains(gone.row().lease().address()));
    content = next;
  }

  private List<Stamp> stamps() throws IOException {
    List<Stamp> stamps = new ArrayList<>(List.of(stamp(path)));
    for (Path older : LeaseFile.olderKeaFiles(path)) {
      if (Files.exists(older)) {
        stamps.add(stamp(older));
      }
    }
    return stamps;
  }

  private static Stamp stamp(Path file) throws IOException {
    BasicFileAttributes attributes = Files.readAttributes(file, BasicFileAttributes.class);
    return new Stamp(attributes.fileKey(), attributes.lastModifiedTime(), attributes.size());
  }
}
