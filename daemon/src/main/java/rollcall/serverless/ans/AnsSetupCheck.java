package rollcall.serverless.ans;

import java.util.List;
import rollcall.net.IpAddress;
import rollcall.os.Capture;
import rollcall.os.Device;
import rollcall.serverless.common.InterfaceAddresses;
import rollcall.serverless.common.UdpTransport;
import rollcall.serverless.common.UsableInterfaceWatcher;
import rollcall.setup.CheckResults;

/** The part of {@code rollcall check} for ANS. */
public final class AnsSetupCheck {
  /** The one in the manual. */
  private static final long EXAMPLE_ULA_PREFIX = 0xfd6b_2c91_7e04_0000L;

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
      devices.stream()
          .filter(device -> usable && device.name().equals(name))
          .forEach(device -> checkAddresses(device, results));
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

  /** DNS has no place for the interface that a link-local address needs. */
  private static void checkAddresses(Device device, CheckResults results) {
    InterfaceAddresses nic = UsableInterfaceWatcher.addressesOf(device, any -> true);
    if (nic.addresses().stream().allMatch(address -> address.isV4() || address.isLinkLocal())) {
      results.add(
          "address on " + device.name(),
          CheckResults.Result.WARNING,
          "its only IPv6 address is link-local, which programs cannot connect to by name; add a"
              + " ULA, in one /64 for all nodes, as in: ip address add "
              + new IpAddress(EXAMPLE_ULA_PREFIX, nic.mac().eui64())
              + "/64 dev "
              + device.name());
    }
  }
}
