package rollcall.lab;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import rollcall.base.PrivateFiles;

/** A set of {@link LabMachine}s and a folder for their files, all gone on close. */
public final class NamespaceLab implements AutoCloseable {
  /** Accounts that Avahi and systemd-resolved insist on, added inside the machines only. */
  private static final Map<String, Integer> ACCOUNTS =
      Map.of("avahi", 64_001, "systemd-resolve", 64_002);

  private final Path folder;
  private final List<LabMachine> machines = new CopyOnWriteArrayList<>();
  private final Thread onExit = new Thread(this::tearDown);

  private NamespaceLab(Path folder) {
    this.folder = folder;
  }

  /** Why a lab cannot be built here, if it cannot. */
  public static Optional<String> unavailableReason() {
    try {
      if (!Integer.valueOf(0).equals(Files.getAttribute(Path.of("/proc/self"), "unix:uid"))) {
        return Optional.of("network namespaces need root; run this with sudo.");
      }
      CommandRunner.run(List.of("unshare", "--net", "--pid", "--fork", "--mount-proc", "true"))
          .orFail();
      return Optional.empty();
    } catch (IOException | UncheckedIOException e) {
      return Optional.of("this machine cannot make namespaces: " + e.getMessage());
    }
  }

  /** An empty lab. */
  public static NamespaceLab open() throws IOException {
    Optional<String> unavailableReason = unavailableReason();
    if (unavailableReason.isPresent()) {
      throw new IOException(unavailableReason.get());
    }
    NamespaceLab lab =
        new NamespaceLab(
            Files.createTempDirectory(
                "rollcall-lab",
                PosixFilePermissions.asFileAttribute(
                    PosixFilePermissions.fromString("rwxr-xr-x"))));
    Runtime.getRuntime().addShutdownHook(lab.onExit);
    lab.addAccounts("passwd", "%s:x:%d:%2$d::/:/bin/false\n");
    lab.addAccounts("group", "%s:x:%d:\n");
    return lab;
  }

  private void addAccounts(String database, String format) throws IOException {
    StringBuilder text = new StringBuilder(Files.readString(Path.of("/etc", database), ISO_8859_1));
    ACCOUNTS.forEach(
        (name, id) ->
            text.append(
                text.indexOf("\n" + name + ":") < 0
                    ? String.format(Locale.ROOT, format, name, id)
                    : ""));
    Files.writeString(folder.resolve(database), text, ISO_8859_1);
  }

  /** A new machine with this host name and nothing but a loopback. */
  public LabMachine machine(String hostName) {
    LabMachine machine = new LabMachine(folder.resolve(machines.size() + "-" + hostName));
    machines.add(machine);
    machine.sh(
        """
        mount -t tmpfs tmpfs /run
        mount --bind %s/passwd /etc/passwd
        mount --bind %1$s/group /etc/group
        echo %s > /proc/sys/kernel/hostname
        ip link set lo up
        """
            .formatted(folder, hostName));
    return machine;
  }

  @Override
  public void close() {
    tearDown();
    try {
      Runtime.getRuntime().removeShutdownHook(onExit);
    } catch (IllegalStateException e) {
      // The JVM is already exiting.
    }
  }

  private synchronized void tearDown() {
    machines.forEach(LabMachine::kill);
    machines.forEach(LabMachine::awaitExit);
    try {
      if (Files.exists(folder)) {
        PrivateFiles.delete(folder);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
