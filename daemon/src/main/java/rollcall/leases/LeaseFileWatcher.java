package rollcall.leases;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import rollcall.agent.DhcpLease;
import rollcall.loop.Threads;

/** Passes on the leases in force whenever a lease file changes or a lease ends. */
public final class LeaseFileWatcher {
  private static final long POLL_MILLIS = 1000;

  private final List<WatchedLeaseFile> files;
  private final Consumer<List<DhcpLease>> onChange;
  private @Nullable List<DhcpLease> passedOn;

  /** The consumer gets the files' leases in the order of the files, each file's oldest first. */
  public LeaseFileWatcher(List<Path> files, Consumer<List<DhcpLease>> onChange) {
    this.files = files.stream().map(WatchedLeaseFile::new).toList();
    this.onChange = onChange;
  }

  /** Reads the files now, and then on a thread that ends when it is interrupted. */
  public Thread start() {
    poll(Instant.now());
    return Threads.start(
        "leases",
        () -> {
          while (!files.isEmpty() && Threads.pause(POLL_MILLIS)) {
            poll(Instant.now());
          }
        });
  }

  /** A sentence for each file that cannot be read. Any thread may ask. */
  public List<String> problems() {
    return files.stream().flatMap(file -> file.problem().stream()).toList();
  }

  /** The leases in force in one file, oldest first. */
  public static List<DhcpLease> read(Path file) throws IOException {
    return LeaseRow.inForce(LeaseFile.read(file, false).rows().stream(), Instant.now());
  }

  /** The files beside this one in which Kea keeps older leases, as far as they exist. */
  public static List<Path> olderFiles(Path file) {
    return LeaseFile.olderKeaFiles(file).stream().filter(Files::exists).toList();
  }

  void poll(Instant now) {
    files.forEach(WatchedLeaseFile::poll);
    List<DhcpLease> leases = LeaseRow.inForce(files.stream().flatMap(WatchedLeaseFile::rows), now);
    if (!leases.equals(passedOn)) {
      passedOn = leases;
      onChange.accept(leases);
    }
  }
}
