package rollcall.setup;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import rollcall.config.Settings;
import rollcall.net.Endpoint;

/** What the packaged service may do, as its user and inside its systemd unit's sandbox. */
public final class ServiceUser {
  private static final String NAME = "rollcall";
  private static final String DROP_INS = "/etc/systemd/system/rollcall.service.d";

  /** The unit's ProtectHome and PrivateTmp hide these. */
  private static final List<String> HIDDEN =
      List.of("/home", "/root", "/run/user", "/tmp", "/var/tmp");

  /** Why the service cannot do something, and the commands that let it. */
  record Obstacle(String cause, List<String> commands) {}

  private ServiceUser() {}

  /** The service, if these are its settings and this process can act as its user. */
  static Optional<ServiceUser> of(Settings settings) {
    try {
      return Files.getOwner(settings.stateDir()).getName().equals(NAME)
              && isRunByRoot()
              && may("-e", Path.of("/"))
          ? Optional.of(new ServiceUser())
          : Optional.empty();
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  /** Whether this process is root's. */
  public static boolean isRunByRoot() {
    try {
      return Integer.valueOf(0).equals(Files.getAttribute(Path.of("/proc/self"), "unix:uid"));
    } catch (IOException e) {
      return false;
    }
  }

  /** A property of the unit; empty where there is no systemd, or no unit. */
  public static String unitProperty(String property) {
    return Files.isDirectory(Path.of("/run/systemd/system"))
        ? LocalProgram.output("systemctl", "show", "--value", "--property=" + property, NAME)
            .orElse("")
            .strip()
        : "";
  }

  Optional<Obstacle> toReading(Path file) {
    return hiddenBySandbox(file)
        .or(
            () ->
                may("-r", file)
                    ? Optional.empty()
                    : Optional.of(
                        new Obstacle(
                            "the service's user cannot read " + file,
                            Stream.concat(openFolders(file), grantRead(file)).toList())));
  }

  Optional<Obstacle> toRunning(Path program) {
    return hiddenBySandbox(program)
        .or(
            () ->
                may("-x", program) && may("-r", program)
                    ? Optional.empty()
                    : Optional.of(
                        new Obstacle(
                            "the service's user cannot run " + program,
                            Stream.concat(
                                    openFolders(program),
                                    Stream.of(
                                        "sudo chgrp rollcall "
                                            + quoted(program)
                                            + " && sudo chmod g+rx "
                                            + quoted(program)))
                                .toList())));
  }

  /** Replacing a file takes the right to write in its folder. */
  Optional<Obstacle> toReplacing(Path file) {
    Path folder = requireNonNull(file.getParent());
    List<String> causes = new ArrayList<>();
    List<String> commands = new ArrayList<>();
    if (!may("-w", folder)) {
      causes.add("the service's user cannot write in " + folder);
      openFolders(folder).forEach(commands::add);
      commands.add(
          Files.exists(folder)
              ? "sudo setfacl -m u:rollcall:rwx " + quoted(folder)
              : "sudo install -d -o rollcall -g rollcall -m 755 " + quoted(folder));
    }
    if (unitProperty("ProtectSystem").equals("strict")
        && writablePaths().noneMatch(folder::startsWith)) {
      causes.add("the unit's sandbox keeps " + folder + " read-only");
      commands.addAll(
          dropIn(
              "hosts-file.conf",
              "ReadWritePaths="
                  + (folder.toString().contains(" ") ? "\"" + folder + "\"" : folder)));
    }
    return hiddenBySandbox(file)
        .or(
            () ->
                causes.isEmpty()
                    ? Optional.empty()
                    : Optional.of(new Obstacle(String.join(", and ", causes), commands)));
  }

  Optional<Obstacle> toListening(Endpoint endpoint) {
    String capabilities = unitProperty("AmbientCapabilities").toUpperCase(Locale.ROOT);
    return endpoint.port() >= firstUnprivilegedPort()
            || capabilities.isEmpty()
            || capabilities.contains("CAP_NET_BIND_SERVICE")
        ? Optional.empty()
        : Optional.of(
            new Obstacle(
                "the service may not take port " + endpoint.port(),
                dropIn(
                    "port-53.conf",
                    "AmbientCapabilities=CAP_NET_BIND_SERVICE",
                    "CapabilityBoundingSet=CAP_NET_BIND_SERVICE")));
  }

  private static int firstUnprivilegedPort() {
    try {
      return Integer.parseInt(
          Files.readAllLines(Path.of("/proc/sys/net/ipv4/ip_unprivileged_port_start")).get(0));
    } catch (IOException e) {
      return 1024;
    }
  }

  private static Stream<String> writablePaths() {
    return Stream.concat(
        Stream.of("/var/lib/rollcall", "/run/rollcall"),
        Pattern.compile("(?<=^| )[-+]*(/.*?)(?= [-+]*/|$)")
            .matcher(unitProperty("ReadWritePaths"))
            .results()
            .map(path -> path.group(1)));
  }

  private static Optional<Obstacle> hiddenBySandbox(Path file) {
    return HIDDEN.stream()
        .filter(file::startsWith)
        .filter(
            folder ->
                unitProperty(folder.endsWith("tmp") ? "PrivateTmp" : "ProtectHome").equals("yes"))
        .filter(
            folder ->
                !(unitProperty("BindPaths") + unitProperty("BindReadOnlyPaths")).contains(folder))
        .findFirst()
        .map(
            folder ->
                new Obstacle(
                    "the unit's sandbox hides " + folder + "; keep " + file + " elsewhere",
                    List.of()));
  }

  private static List<String> dropIn(String name, String... lines) {
    return List.of(
        "sudo mkdir -p " + DROP_INS,
        "printf '%s\\n' '[Service]' "
            + Stream.of(lines).map(ServiceUser::quoted).collect(Collectors.joining(" "))
            + " | sudo tee "
            + DROP_INS
            + "/"
            + name,
        "sudo systemctl daemon-reload && sudo systemctl try-restart rollcall");
  }

  private static Stream<String> openFolders(Path path) {
    return Stream.iterate(path.getParent(), Objects::nonNull, Path::getParent)
        .filter(
            folder ->
                Files.exists(folder)
                    && !has(folder, PosixFilePermission.OTHERS_EXECUTE)
                    && !may("-x", folder))
        .map(
            folder ->
                joinGroup(folder, PosixFilePermission.GROUP_EXECUTE)
                    .orElse("sudo setfacl -m u:rollcall:x " + quoted(folder)));
  }

  /**
   * Joining the file's group still works after its owner has replaced the file, and takes nothing
   * from that group.
   */
  private static Stream<String> grantRead(Path file) {
    return has(file, PosixFilePermission.OTHERS_READ)
        ? Stream.empty()
        : Stream.of(
            joinGroup(file, PosixFilePermission.GROUP_READ)
                .orElse(
                    "sudo chgrp rollcall " + quoted(file) + " && sudo chmod g+r " + quoted(file)));
  }

  private static Optional<String> joinGroup(Path path, PosixFilePermission needed) {
    return attributes(path)
        .filter(
            known ->
                known.permissions().contains(needed) && !known.group().getName().equals("root"))
        .map(
            known ->
                "sudo usermod -aG "
                    + quoted(known.group().getName())
                    + " rollcall && sudo systemctl try-restart rollcall");
  }

  private static boolean has(Path path, PosixFilePermission permission) {
    return attributes(path).filter(known -> known.permissions().contains(permission)).isPresent();
  }

  private static Optional<PosixFileAttributes> attributes(Path path) {
    try {
      return Optional.of(Files.readAttributes(path, PosixFileAttributes.class));
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  private static boolean may(String test, Path path) {
    return LocalProgram.output(
            "setpriv",
            "--reuid",
            NAME,
            "--regid",
            NAME,
            "--init-groups",
            "test",
            test,
            path.toString())
        .isPresent();
  }

  private static String quoted(Object word) {
    String text = word.toString();
    return text.matches("[\\w./=+-]+") ? text : "'" + text.replace("'", "'\\''") + "'";
  }
}
