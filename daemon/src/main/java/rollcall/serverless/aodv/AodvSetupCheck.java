package rollcall.serverless.aodv;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;
import rollcall.lookup.DnsQuestion;
import rollcall.net.IpPrefix;
import rollcall.os.Device;
import rollcall.os.Tun;
import rollcall.serverless.common.UdpTransport;
import rollcall.serverless.common.UsableInterfaceWatcher;
import rollcall.setup.CheckResults;

/** The part of {@code rollcall check} for AODV. */
public final class AodvSetupCheck {
  private AodvSetupCheck() {}

  /** Adds its results. */
  public static void run(AodvSettings aodv, List<Device> devices, CheckResults results) {
    AodvNodeSettings nodeSettings = aodv.nodeSettings();
    nodeSettings
        .interfaces()
        .forEach(
            name ->
                results.require(
                    "AODV on " + name,
                    UsableInterfaceWatcher.unusableReason(name, devices, any -> Optional.empty())
                        .map(problem -> problem + "; correct that, or change aodv.interfaces"),
                    "it is up"));
    nodeSettings
        .prefixes()
        .forEach(prefix -> checkMeshAddress(nodeSettings, prefix, devices, results));
    List<String> sysctls = RequiredSysctls.missing(nodeSettings);
    results.require(
        "sysctls",
        Optional.of(
                "run sysctl -w "
                    + String.join(" ", sysctls)
                    + ", and put the same in /etc/sysctl.d/")
            .filter(advice -> !sysctls.isEmpty()),
        "the kernel forwards the mesh's packets");
    List<String> redirects = RequiredSysctls.againstRedirects(nodeSettings);
    if (!redirects.isEmpty()) {
      results.add(
          "redirects",
          CheckResults.Result.WARNING,
          "this node points its neighbours to nodes that they may not hear; run sysctl -w "
              + String.join(" ", redirects)
              + ", and put the same in /etc/sysctl.d/");
    }
    List<String> missingCapabilities = RequiredCapabilities.missing();
    boolean hasCapabilities =
        results.require(
            "capabilities",
            Optional.of(
                    String.join(", ", missingCapabilities)
                        + " missing; "
                        + AodvService.CAPABILITY_ADVICE)
                .filter(advice -> !missingCapabilities.isEmpty()),
            "routes can be changed");
    if (hasCapabilities) {
      results.attempt(
          "TUN",
          () -> {
            new Tun("rollcall-check").close();
            RequiredCapabilities.requireOpenToService(Path.of(Tun.PATH));
          },
          Tun.PATH + " works",
          "; load it with modprobe tun, or give the container that device, with mode 666 as udev"
              + " does");
      nodeSettings.prefixes().stream()
          .map(prefix -> prefix.base().unspecified())
          .distinct()
          .forEach(
              version ->
                  UdpTransport.checkFree(
                      results,
                      "AODV's " + (version.isV4() ? "IPv4" : "IPv6") + " port",
                      version,
                      AodvNodeSettings.PORT,
                      "; stop the other AODV router"));
    }
    aodv.gatewayDns()
        .ifPresent(
            server ->
                results.attempt(
                    "aodv.gateway_dns",
                    () -> UpstreamDnsClient.exchange(server, new DnsQuestion(Name.root, Type.SOA)),
                    server + " answers",
                    "; start it, or correct the setting"));
  }

  private static void checkMeshAddress(
      AodvNodeSettings nodeSettings, IpPrefix prefix, List<Device> devices, CheckResults results) {
    List<Device.Assigned> own =
        devices.stream()
            .filter(device -> nodeSettings.interfaces().contains(device.name()))
            .flatMap(device -> Stream.concat(device.addresses().stream(), device.ipv4().stream()))
            .filter(address -> prefix.contains(UsableInterfaceWatcher.ip(address)))
            .toList();
    Optional<String> narrow =
        own.stream()
            .filter(
                address ->
                    128 - address.prefixLength() < prefix.hostBits()
                        && address.prefixLength() < 128)
            .findFirst()
            .map(
                address ->
                    UsableInterfaceWatcher.ip(address)
                        + " has a longer prefix, whose route would hide the mesh's; give it /"
                        + prefix.length()
                        + ", or a host's length");
    results.require(
        "mesh " + prefix,
        own.isEmpty()
            ? Optional.of(
                "this node has no address in it; give " + nodeSettings.interfaces().get(0) + " one")
            : narrow,
        own.isEmpty() ? "" : "this node is " + UsableInterfaceWatcher.ip(own.get(0)));
  }
}
