package rollcall.serverless.overlay;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import rollcall.config.ConfigException;
import rollcall.net.Endpoint;
import rollcall.net.IpAddress;
import rollcall.serverless.common.UdpTransport;
import rollcall.setup.CheckResults;

/** The part of {@code rollcall check} for the overlay. */
public final class OverlaySetupCheck {
  private OverlaySetupCheck() {}

  /** Adds its results. */
  public static void run(OverlaySettings overlay, CheckResults results) {
    OverlayNodeSettings nodeSettings = overlay.nodeSettings();
    results.attempt(
        "overlay.listen",
        () ->
            new UdpTransport(
                    nodeSettings.address(), results.isDaemonRunning() ? 0 : nodeSettings.port())
                .close(),
        nodeSettings.address() + " is this machine's",
        "; set it to a free port on an address that this machine has");
    for (Endpoint member : overlay.join()) {
      List<IpAddress> addresses = OverlayService.addressesOf(member, nodeSettings);
      if (addresses.isEmpty()) {
        results.require(
            "overlay.join",
            Optional.of(
                member.host()
                    + " has no address of "
                    + nodeSettings.address()
                    + "'s IP version; correct it, or give an address"),
            "");
      }
      addresses.forEach(
          address ->
              results.attempt(
                  "overlay.join",
                  () -> findRoute(address, nodeSettings.port()),
                  "there is a route to " + address + "; rollcall status says whether it answers",
                  "; there is no route to " + address));
    }
    overlay.zoneFile().ifPresent(file -> checkZoneFile(overlay, file, results));
  }

  private static void checkZoneFile(OverlaySettings overlay, Path file, CheckResults results) {
    try {
      results.requireReadable(
          "zone file", file, overlay.readZoneFile().size() + " records from " + file);
    } catch (ConfigException e) {
      results.add("zone file", CheckResults.Result.FAILED, String.valueOf(e.getMessage()));
    }
  }

  /** Connecting a UDP socket sends nothing. */
  private static void findRoute(IpAddress address, int port) throws IOException {
    try (DatagramSocket socket = new DatagramSocket()) {
      socket.connect(new InetSocketAddress(InetAddress.getByAddress(address.toBytes()), port));
    }
  }
}
