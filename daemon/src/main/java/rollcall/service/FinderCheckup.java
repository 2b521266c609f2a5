package rollcall.service;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;
import rollcall.ans.Profile;
import rollcall.aodv.Mesh;
import rollcall.config.OverlaySettings;
import rollcall.config.Serverless;
import rollcall.config.Settings;
import rollcall.net.Endpoint;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Text;
import rollcall.os.Capture;
import rollcall.os.Device;
import rollcall.os.Tun;
import rollcall.overlay.Site;
import rollcall.zone.Question;

/** The part of {@code rollcall check} for the ways to find names with no server. */
final class FinderCheckup {
  private final List<Device> devices;
  private final boolean running;
  private final List<Checkup.Finding> findings = new ArrayList<>();

  private FinderCheckup(Settings settings, List<Device> devices) {
    this.devices = devices;
    running = !Files.notExists(settings.controlSocket());
  }

  static List<Checkup.Finding> of(Settings settings, List<Device> devices) {
    FinderCheckup checkup = new FinderCheckup(settings, devices);
    settings.serverless().ans().ifPresent(ans -> checkup.ans(ans.profile()));
    settings.serverless().aodv().ifPresent(checkup::aodv);
    settings.serverless().overlay().ifPresent(checkup::overlay);
    return checkup.findings;
  }

  private void ans(Profile profile) {
    for (String name : profile.interfaces()) {
      boolean fit =
          add(
              "ANS on " + name,
              DeviceWatch.obstacle(name, devices, AnsFinder::objection)
                  .map(problem -> problem + "; mend that, or correct ans.interfaces"),
              "it is up, with IPv6");
      if (fit && profile.relay()) {
        attempt(
            "relay on " + name,
            () -> Capture.open(name, "less 1").close(),
            "frames can be captured",
            "");
      }
    }
    port("ans.port", IpAddress.UNSPECIFIED, profile.port(), "; choose another, on every node");
  }

  private void aodv(Serverless.Aodv aodv) {
    Mesh mesh = aodv.mesh();
    mesh.interfaces()
        .forEach(
            name ->
                add(
                    "AODV on " + name,
                    DeviceWatch.obstacle(name, devices, any -> Optional.empty())
                        .map(problem -> problem + "; mend that, or correct aodv.interfaces"),
                    "it is up"));
    mesh.prefixes().forEach(prefix -> address(mesh, prefix));
    List<String> sysctls = Sysctls.missing(mesh);
    add(
        "sysctls",
        Optional.of(
                "run sysctl -w "
                    + String.join(" ", sysctls)
                    + ", and put the same in /etc/sysctl.d/")
            .filter(advice -> !sysctls.isEmpty()),
        "the kernel forwards the mesh's packets");
    List<String> rights = Capabilities.missing();
    boolean entitled =
        add(
            "capabilities",
            Optional.of(String.join(", ", rights) + " missing; " + AodvFinder.RIGHTS)
                .filter(advice -> !rights.isEmpty()),
            "routes can be changed");
    if (entitled) {
      attempt(
          "TUN",
          () -> {
            new Tun("rollcall-check").close();
            Capabilities.requireOpenToService(Path.of(Tun.PATH));
          },
          Tun.PATH + " works",
          "; load it with modprobe tun, or give the container that device, with mode 666 as udev"
              + " does");
      mesh.prefixes().stream()
          .map(prefix -> prefix.base().unspecified())
          .distinct()
          .forEach(
              version -> port("AODV's port", version, Mesh.PORT, "; stop the other AODV router"));
    }
    aodv.gatewayDns()
        .ifPresent(
            server ->
                attempt(
                    "aodv.gateway_dns",
                    () -> Upstream.exchange(server, new Question(Name.root, Type.SOA)),
                    server + " answers",
                    "; start it, or correct the setting"));
  }

  private void address(Mesh mesh, IpPrefix prefix) {
    List<Device.Assigned> own =
        devices.stream()
            .filter(device -> mesh.interfaces().contains(device.name()))
            .flatMap(device -> Stream.concat(device.addresses().stream(), device.ipv4().stream()))
            .filter(address -> prefix.contains(DeviceWatch.ip(address)))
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
                    DeviceWatch.ip(address)
                        + " has a longer prefix, whose route would hide the mesh's; give it /"
                        + prefix.length()
                        + ", or a host's length");
    add(
        "mesh " + prefix,
        own.isEmpty()
            ? Optional.of(
                "this node has no address in it; give " + mesh.interfaces().get(0) + " one")
            : narrow,
        own.isEmpty() ? "" : "this node is " + DeviceWatch.ip(own.get(0)));
  }

  private void overlay(OverlaySettings overlay) {
    Site site = overlay.site();
    attempt(
        "overlay.listen",
        () -> new UdpPort(site.address(), running ? 0 : site.port()).close(),
        site.address() + " is this machine's",
        "; set it to a free port on an address that this machine has");
    for (Endpoint member : overlay.join()) {
      List<IpAddress> addresses = OverlayFinder.addressesOf(member, site);
      if (addresses.isEmpty()) {
        add(
            "overlay.join",
            Optional.of(
                member.host()
                    + " has no address of "
                    + site.address()
                    + "'s IP version; correct it, or give an address"),
            "");
      }
      addresses.forEach(
          address ->
              attempt(
                  "overlay.join",
                  () -> findRoute(address, site.port()),
                  "there is a route to " + address + "; rollcall status says whether it answers",
                  "; there is no route to " + address));
    }
  }

  /** Connecting a UDP socket sends nothing. */
  private static void findRoute(IpAddress address, int port) throws IOException {
    try (DatagramSocket socket = new DatagramSocket()) {
      socket.connect(new InetSocketAddress(InetAddress.getByAddress(address.toBytes()), port));
    }
  }

  /** A daemon that is running has its ports already. */
  private void port(String subject, IpAddress address, int port, String advice) {
    if (!running) {
      attempt(
          subject, () -> new UdpPort(address, port).close(), "UDP " + port + " is free", advice);
    }
  }

  private void attempt(String subject, Step trial, String good, String advice) {
    try {
      trial.take();
      add(subject, Optional.empty(), good);
    } catch (IOException e) {
      add(subject, Optional.of(Text.cause(e).replaceFirst("\\.$", "") + advice), good);
    }
  }

  private boolean add(String subject, Optional<String> problem, String good) {
    findings.add(
        new Checkup.Finding(
            subject,
            problem.isEmpty() ? Checkup.Result.OK : Checkup.Result.FAILED,
            problem.orElse(good)));
    return problem.isEmpty();
  }
}
