package rollcall.it;

import rollcall.lab.LabHost;
import rollcall.lab.LabMachine;
import rollcall.lab.LabProcess;

/** Samba's NetBIOS name server on a host, which takes the host's name. */
public final class NmbdServer {
  private NmbdServer() {}

  /** Starts it, once the host has its IPv4 address. */
  public static LabProcess start(LabHost host) {
    LabMachine machine = host.machine();
    machine.write(
        "smb.conf",
        """
        [global]
        workgroup = OFFICE
        lock directory = /run/samba
        state directory = /run/samba
        cache directory = /run/samba
        private dir = /run/samba
        pid directory = /run/samba
        ncalrpc dir = /run/samba
        log file = /run/samba/log
        """);
    machine.sh("mkdir -p /run/samba");
    LabProcess nmbd =
        machine.start(
            "nmbd",
            "nmbd",
            "--foreground",
            "--no-process-group",
            "--debug-stdout",
            "-l",
            "/run/samba",
            "-s",
            "smb.conf");
    return nmbd.awaitReady(() -> nmbd.log().contains("started"));
  }
}
