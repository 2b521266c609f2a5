package rollcall.serverless.ans;

import java.util.List;
import rollcall.net.IpAddress;
import rollcall.os.Capture;
import rollcall.os.Device;
import rollcall.serverless.common.UdpTransport;
import rollcall.serverless.common.UsableInterfaceWatcher;
import rollcall.setup.CheckResults;

/** The part of {@code rollcall check} for ANS. */
public final class AnsSetupCheck {
  private AnsSetupCheck() {}

  /** Adds its results. */
  public static void run(AnsNodeSettings nodeSettings, List<Device> devices, CheckResults results) {
    for (String name : nodeSettings.interfaces()) {
      boolean usable =
          results.require(
              "ANS on " + name,
              UsableInterfaceWatcher.unusableReason(name, devices, AnsService::interfaceProblem)
                  .map(problem -> problem + "; correct that, or change ans.interfaces"),
              "it is up, with IPv6");
      if (usable && nodeSettings.relay()) {
        results.attempt(
            "relay on " + name,
            () -> Capture.open(name, "less 1").close(),
            "frames can be captured",
            "");
      }
    }
    UdpTransport.checkFree(
        results,
        "ans.port",
        IpAddress.UNSPECIFIED,
        nodeSettings.port(),
        "; choose another, on every node");
  }
}
