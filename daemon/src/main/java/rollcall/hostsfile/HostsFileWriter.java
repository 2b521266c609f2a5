package rollcall.hostsfile;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;
import rollcall.agent.DhcpLease;
import rollcall.base.AtomicFile;
import rollcall.base.Text;
import rollcall.loop.FaultState;
import rollcall.loop.Threads;
import rollcall.net.IpAddress;
import rollcall.records.DnsOutcome;
import rollcall.records.NameRecords;
import rollcall.records.RecordSink;

/**
 * Keeps the hosts file equal to the Resolver's table, from a thread of its own. It writes at most
 * once a second, and only when the text differs. The file stays when it stops.
 */
public final class HostsFileWriter implements RecordSink, AutoCloseable {
  /** The packaged unit may write here, and other users may read it. */
  public static final Path DEFAULT_PATH = Path.of("/var/lib/rollcall-hosts/rollcall");

  private static final Logger LOG = LoggerFactory.getLogger(HostsFileWriter.class);
  private static final long WRITE_INTERVAL = 1000;

  /** How soon a file that someone else has deleted or changed is put right. */
  private static final long REPAIR_INTERVAL = 10_000;

  private final Path file;
  private final HostsFileText text;
  private final Semaphore changes = new Semaphore(1);
  private final FaultState fault = new FaultState(LOG);

  /** The IPv4 addresses that dnsmasq answers for, with the names of their leases. */
  private volatile Map<IpAddress, String> namedByServer = Map.of();

  private volatile boolean closed;
  private @Nullable Thread thread;
  private @Nullable FileTime modified;

  /** One that writes nothing until it is started. */
  public HostsFileWriter(Path file, Name mainZone) {
    this.file = file;
    text = new HostsFileText(mainZone);
  }

  /** Starts writing. The table is read whole, so that the file never shows half of a change. */
  public void start(Supplier<List<NameRecords>> table) {
    thread = Threads.start("hosts-file", () -> follow(table));
  }

  /** Takes the rows of all lease files. Any thread may call it. */
  public void onLeases(List<DhcpLease> leases) {
    namedByServer =
        leases.stream()
            .filter(DhcpLease::namedByServer)
            .filter(lease -> lease.address().isV4())
            .collect(
                Collectors.toMap(DhcpLease::address, DhcpLease::name, (older, newer) -> newer));
    markChanged();
  }

  @Override
  public void put(NameRecords entry) {
    markChanged();
  }

  @Override
  public void remove(Name name) {
    markChanged();
  }

  @Override
  public Optional<DnsOutcome> outcomeOf(Name name, IpAddress address) {
    return Optional.ofNullable(namedByServer.get(address))
        .filter(leased -> !leased.equalsIgnoreCase(name.getLabelString(0)))
        .map(
            leased ->
                new DnsOutcome(
                    true,
                    "published as "
                        + name.toString(true)
                        + ", but not in the hosts file: dnsmasq answers for its own leases, and has"
                        + " "
                        + (leased.isEmpty() ? "no name" : "the name " + Text.printable(leased))
                        + " for this one; a dhcp-host line there changes that"));
  }

  private void markChanged() {
    if (changes.availablePermits() == 0) {
      changes.release();
    }
  }

  /** Why the file cannot be written, while that lasts. */
  public Optional<String> problem() {
    return fault.problem();
  }

  private void follow(Supplier<List<NameRecords>> table) {
    try {
      while (!closed) {
        if (changes.tryAcquire(REPAIR_INTERVAL, TimeUnit.MILLISECONDS) || isDisturbed()) {
          changes.drainPermits();
          if (update(text.of(table.get(), namedByServer.keySet()))) {
            Thread.sleep(WRITE_INTERVAL);
          }
        }
      }
    } catch (InterruptedException | CancellationException e) {
      // The daemon is stopping, or has new settings.
    }
  }

  private boolean isDisturbed() {
    try {
      return !Files.getLastModifiedTime(file).equals(modified);
    } catch (IOException e) {
      return true;
    }
  }

  /** Says whether it wrote the file, or tried to. */
  private boolean update(String wanted) {
    try {
      boolean differs = !holds(wanted.getBytes(UTF_8));
      if (differs) {
        requireReplaceable(file);
        makeFolder(requireNonNull(file.getParent()));
        AtomicFile.replace(file, wanted, AtomicFile.PUBLIC);
      }
      modified = Files.getLastModifiedTime(file);
      fault.end("the hosts file " + file + " is up to date again");
      return differs;
    } catch (IOException e) {
      if (!closed) {
        fault.fail(
            0,
            Text.cause(e),
            "cannot write the hosts file "
                + file
                + ": "
                + Text.cause(e)
                + "; it stays as it was, and rollcall check may say more");
      }
      markChanged();
      return true;
    }
  }

  private boolean holds(byte[] wanted) throws IOException {
    return Files.isRegularFile(file)
        && Files.size(file) == wanted.length
        && Arrays.equals(Files.readAllBytes(file), wanted);
  }

  /** Fails if the path has something that rollcall did not write, as /etc/hosts has. */
  public static void requireReplaceable(Path file) throws IOException {
    if (!Files.exists(file)) {
      return;
    }
    if (!Files.isRegularFile(file)) {
      throw new IOException(file + " is not a file; set resolver.hosts_file.path to a file's name");
    }
    try (InputStream in = Files.newInputStream(file)) {
      String start = new String(in.readNBytes(HostsFileText.HEADER.length()), UTF_8);
      if (!start.isBlank() && !start.equals(HostsFileText.HEADER) && !file.equals(DEFAULT_PATH)) {
        throw new IOException(
            file
                + " holds text that rollcall did not write; move it away, or set"
                + " resolver.hosts_file.path to a new file");
      }
    }
  }

  private static void makeFolder(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      makeFolder(requireNonNull(folder.getParent()));
      Files.createDirectory(folder);
      Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxr-xr-x"));
    }
  }

  @Override
  public void close() {
    closed = true;
    if (thread != null) {
      thread.interrupt();
      Threads.await(thread);
    }
  }
}
