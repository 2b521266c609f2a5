package rollcall.it;

import java.nio.file.Path;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabMachine;

/** A clean Debian, booted under its own systemd in a machine's network. */
final class DebianContainer {
  private final LabMachine machine;

  DebianContainer(LabMachine machine, Path packages) {
    this.machine = machine;
    machine.sh(
        "mkdir tree; mount -t tmpfs tmpfs tree; tar -C tree -xf "
            + CommandRunner.peerSoftwareRoot().resolveSibling("debian.tar")
            + "; cp "
            + packages
            + "/* tree/root; cat /proc/sys/kernel/hostname > tree/etc/hostname");
    machine
        .start(
            "nspawn",
            "sh",
            "-c",
            "sleep infinity | script -qec 'systemd-nspawn -b -D tree --register=no --keep-unit"
                + " --capability=CAP_NET_ADMIN --resolv-conf=off --link-journal=no' /dev/null")
        .awaitReady(() -> run("systemctl is-system-running").out().matches("running\n|degraded\n"));
  }

  /** Runs a script as root, in the folder that has the packages. */
  CommandRunner.Result run(String script) {
    return machine.run(
        "sh",
        "-c",
        "exec nsenter -a -t \"$(grep -lx systemd /proc/[0-9]*/comm | cut -d/ -f3 | head -n 1)\" env"
            + " -i PATH=/usr/local/bin:/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive bash -o"
            + " pipefail -ec \"$0\"",
        "cd /root; sudo() { \"$@\"; }; apt() { apt-get -y --no-install-recommends \"$@\"; }\n"
            + script);
  }

  String sh(String script) {
    return run("trap '[ $? = 0 ] || journalctl -u rollcall -n 20 -o cat >&2' EXIT\n" + script)
        .orFail();
  }

  void configure(String toml) {
    sh("cat > /etc/rollcall/rollcall.toml <<'END'\n" + toml + "END");
  }
}
