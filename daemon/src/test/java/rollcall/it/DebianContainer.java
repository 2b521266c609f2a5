package rollcall.it;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabMachine;

/** A clean Debian, booted under its own systemd in a machine's network. */
public final class DebianContainer {
  /** Held from a test's first container to its end, as all containers share one control group. */
  private static FileChannel turn;

  private final LabMachine machine;

  public DebianContainer(LabMachine machine, Path packages) {
    this.machine = machine;
    awaitTurn();
    machine.sh(
        "mkdir tree; mount -t tmpfs tmpfs tree; tar -C tree -xf "
            + CommandRunner.peerSoftwareRoot().resolveSibling("debian.tar")
            + "; cp "
            + packages
            + "/* tree/root; cat /proc/sys/kernel/hostname > tree/etc/hostname");
    boot();
  }

  private void boot() {
    machine
        .start(
            "nspawn",
            "sh",
            "-c",
            "sleep infinity | script -qec 'systemd-nspawn -b -D tree --register=no --keep-unit"
                + " --capability=CAP_NET_ADMIN --resolv-conf=off --link-journal=no' /dev/null")
        .awaitReady(() -> run("systemctl is-system-running").out().matches("running\n|degraded\n"));
  }

  /** Shuts it down and boots it again. Its network outlasts that, unless the action resets it. */
  public void reboot(Runnable whileDown) {
    run("systemctl poweroff");
    RealNetwork.eventually(
        () ->
            assertThat(machine.run("sh", "-c", "grep -x systemd-nspawn /proc/[0-9]*/comm").out())
                .isEmpty());
    whileDown.run();
    boot();
  }

  /** Runs a script as root, in the folder that has the packages. */
  public CommandRunner.Result run(String script) {
    return machine.run(
        "sh",
        "-c",
        "exec nsenter -a -t \"$(grep -lx systemd /proc/[0-9]*/comm | cut -d/ -f3 | head -n 1)\" env"
            + " -i PATH=/usr/local/bin:/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive bash -o"
            + " pipefail -ec \"$0\"",
        "cd /root; sudo() { \"$@\"; }; apt() { apt-get -y --no-install-recommends \"$@\"; }\n"
            + script);
  }

  public String sh(String script) {
    return run("trap '[ $? = 0 ] || journalctl -u rollcall -n 20 -o cat >&2' EXIT\n" + script)
        .orFail();
  }

  private static void awaitTurn() {
    try {
      if (turn == null) {
        turn =
            FileChannel.open(
                CommandRunner.peerSoftwareRoot().resolveSibling("debian.lock"),
                StandardOpenOption.CREATE,
                StandardOpenOption.WRITE);
        turn.lock();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Lets a test in another JVM boot its containers. */
  static void endTurn() throws IOException {
    if (turn != null) {
      turn.close();
      turn = null;
    }
  }

  /** Builds the .deb and the tarball of a version into a folder. */
  public static void buildPackages(String version, Path folder) {
    CommandRunner.run(List.of(RealNetwork.ROOT + "/packaging/build.sh", version, folder.toString()))
        .orFail();
  }

  /** Runs the one block of a page of the manual that has these words. */
  public String follow(String page, String words) throws IOException {
    return sh(RealNetwork.fromManual(page, words));
  }

  /** Writes a page's configuration, for the lab's first LAN. */
  public void configureAs(String page) throws IOException {
    configure(RealNetwork.fromManual(page, "[agent]").replace("br0", "br1"));
  }

  void configure(String toml) {
    sh("cat > /etc/rollcall/rollcall.toml <<'END'\n" + toml + "END");
  }
}
