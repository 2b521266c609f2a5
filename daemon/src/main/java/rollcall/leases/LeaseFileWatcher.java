package rollcall.leases;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.agent.DhcpLease;
import rollcall.base.Text;
import rollcall.loop.FaultState;
import rollcall.loop.Threads;

/** Reads the lease files whenever one changes. */
public final class LeaseFileWatcher {
  private static final Logger LOG = LoggerFactory.getLogger(LeaseFileWatcher.class);
  private static final long POLL_MILLIS = 1000;
  private static final int SIZE_LIMIT = 64 << 20;

  /** While Kea compacts its file, and after, older rows are in these, the oldest first. */
  private static final List<String> KEA_SUFFIXES = List.of(".2", ".1", ".completed");

  private record Stamp(@Nullable Object identity, FileTime modified, long size) {}

  /** One file, and what it last held. */
  private static final class Source {
    final Path path;
    final FaultState fault = new FaultState(LOG);
    @Nullable Stamp stamp;
    List<DhcpLease> leases = List.of();

    Source(Path path) {
      this.path = path;
    }
  }

  private final List<Source> sources;
  private final Consumer<List<DhcpLease>> onChange;

  public LeaseFileWatcher(List<Path> files, Consumer<List<DhcpLease>> onChange) {
    this.sources = files.stream().map(Source::new).toList();
    this.onChange = onChange;
  }

  /** Reads the files now, and then on a thread that ends when it is interrupted. */
  public Thread start() {
    onChange.accept(List.of());
    poll();
    return Threads.start(
        "leases",
        () -> {
          while (!sources.isEmpty() && Threads.pause(POLL_MILLIS)) {
            poll();
          }
        });
  }

  private void poll() {
    boolean changed = false;
    for (Source source : sources) {
      try {
        changed |= refresh(source);
      } catch (IOException e) {
        source.fault.fail(
            0,
            "read",
            "cannot read the lease file "
                + source.path
                + ": "
                + Text.cause(e)
                + "; its names are used once it can be read");
      }
    }
    if (changed) {
      onChange.accept(sources.stream().flatMap(source -> source.leases.stream()).toList());
    }
  }

  private static boolean refresh(Source source) throws IOException {
    BasicFileAttributes attributes = Files.readAttributes(source.path, BasicFileAttributes.class);
    Stamp stamp = new Stamp(attributes.fileKey(), attributes.lastModifiedTime(), attributes.size());
    if (stamp.equals(source.stamp)) {
      return false;
    }
    source.leases = read(source.path);
    source.stamp = stamp;
    source.fault.end("the lease file " + source.path + " can be read again");
    return true;
  }

  public static List<DhcpLease> read(Path file) throws IOException {
    String text = Text.readFile(file, SIZE_LIMIT);
    StringJoiner whole = new StringJoiner("\n");
    for (String suffix : text.startsWith("address,") ? KEA_SUFFIXES : List.<String>of()) {
      Path older = Path.of(file + suffix);
      whole.add(Files.exists(older) ? Text.readFile(older, SIZE_LIMIT) : "");
    }
    return LeaseFileParser.parse(whole.add(text).toString(), Instant.now())
        .orElseThrow(() -> new IOException("it is not in the format of dnsmasq, Kea or ISC dhcpd"));
  }
}
