package rollcall.lab;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A Linux host on a {@link LabLan}, running real client software. */
public final class LabHost {
  private static final Pattern ADDRESS_LINE = Pattern.compile("inet6 (\\S+)/\\d+ scope global(.*)");
  private static final Pattern IPV4_LINE = Pattern.compile("inet (\\S+)/");

  /** How a host makes its SLAAC addresses. */
  public enum Addressing {
    /** From its MAC. */
    EUI64,
    /** Opaque and stable (RFC 7217). */
    OPAQUE,
    /** Opaque and stable, with temporary ones beside them (RFC 8981). */
    PRIVATE
  }

  private final LabMachine machine;
  private final String name;
  private final String mac;
  private final String port;
  private @Nullable LabProcess udhcpc;

  LabHost(LabMachine machine, String name, String mac, Addressing addressing, String port) {
    this.machine = machine;
    this.name = name;
    this.mac = mac;
    this.port = port;
    machine.sh(
        """
        ip link set eth0 address %s
        cd /proc/sys/net/ipv6/conf/eth0
        [ %s = EUI64 ] || echo 2001:db8::%x:%x > stable_secret
        echo %d > use_tempaddr
        """
            .formatted(
                mac,
                addressing,
                mac.hashCode() >>> 16,
                mac.hashCode() & 0xffff,
                addressing == Addressing.PRIVATE ? 2 : 0));
  }

  /** The machine, for running things on it. */
  public LabMachine machine() {
    return machine;
  }

  /** Its MAC. */
  public String mac() {
    return mac;
  }

  /** The router's end of its cable. */
  public String port() {
    return port;
  }

  /** Brings its interface up. */
  public LabHost join() {
    machine.sh("ip link set eth0 up");
    return this;
  }

  /** Takes its interface down. */
  public void leave() {
    machine.sh("ip link set eth0 down");
  }

  /** Has it use IPv4 alone. */
  public LabHost withoutIpv6() {
    machine.sh("echo 1 > /proc/sys/net/ipv6/conf/eth0/disable_ipv6");
    return this;
  }

  /** Gives it a fixed IPv4 address in a /24, in place of any other, and announces nothing. */
  public LabHost withIpv4(String address) {
    machine.sh("ip -4 address flush dev eth0; ip address add " + address + "/24 dev eth0");
    return this;
  }

  /** Gets a DHCPv4 lease with busybox, sending a name and any further options. */
  public LabHost dhcp4(String claimed, String... options) {
    return dhcp4UntilReleased(
        claimed, Stream.concat(Stream.of("-q"), Stream.of(options)).toArray(String[]::new));
  }

  /** The same, with a client that stays to renew the lease or to {@link #release} it. */
  public LabHost dhcp4UntilReleased(String claimed, String... options) {
    Path script =
        machine.write(
            "udhcpc.sh",
            """
            #!/bin/sh
            [ "$1" = bound ] || exit 0
            ip -4 address show dev "$interface" | grep -qF " $ip/" || ip -4 address flush dev "$interface"
            ip address replace "$ip/24" dev "$interface"
            """);
    machine.sh("chmod +x " + script);
    stopDhcp4();
    udhcpc =
        machine.start(
            "udhcpc",
            Stream.concat(
                    Stream.of(
                        "busybox",
                        "udhcpc",
                        "-f",
                        "-i",
                        "eth0",
                        "-T",
                        "1",
                        "-t",
                        "30",
                        "-n",
                        "-s",
                        script.toString(),
                        "-x",
                        "12:" + HexFormat.of().formatHex(claimed.getBytes(UTF_8))),
                    Stream.of(options))
                .toArray(String[]::new));
    return this;
  }

  /** Sends a DHCPRELEASE. The address stays on its interface. */
  public void release() {
    requireNonNull(udhcpc).signal("USR2");
  }

  /** Stops a DHCPv4 client that is still asking. */
  public void stopDhcp4() {
    if (udhcpc != null) {
      udhcpc.stop("KILL");
    }
  }

  /** Gets a DHCPv6 lease with ISC's dhclient, sending its host name as an FQDN. */
  public LabHost dhcp6() {
    Path script =
        machine.write(
            "dhclient.sh",
            "#!/bin/sh\nPATH="
                + CommandRunner.peerSoftwareRoot().resolve("bin")
                + ":$PATH\n"
                + "[ -z \"$new_ip6_address\" ] || ip address replace \"$new_ip6_address/128\" dev"
                + " \"$interface\"\n");
    machine.write(
        "dhclient.conf", "send fqdn.fqdn \"" + name + ".\";\nsend fqdn.server-update on;\n");
    machine.write("dhclient.leases", "");
    machine.start(
        "dhclient",
        "sh",
        "-c",
        """
        chmod +x %s
        until ip -6 address show dev eth0 scope link -tentative | grep -q inet6; do sleep 0.1; done
        exec dhclient -6 -d -e LD_LIBRARY_PATH="$LD_LIBRARY_PATH" -sf %1$s -cf dhclient.conf -lf "$PWD/dhclient.leases" -pf /run/dhclient.pid eth0
        """
            .formatted(script));
    return this;
  }

  /** Starts Avahi, with any further lines for its {@code [server]} section. */
  public LabProcess startAvahi(String... server) {
    Path settings =
        machine.write(
            "avahi.conf",
            "[server]\nenable-dbus=no\n"
                + String.join("\n", server)
                + "\n[publish]\npublish-workstation=no\npublish-hinfo=no\n");
    LabProcess avahi =
        machine.start(
            "avahi",
            "avahi-daemon",
            "--no-drop-root",
            "--no-chroot",
            "--no-rlimits",
            "-f",
            settings.toString());
    return avahi.awaitReady(() -> avahi.log().contains("starting up"));
  }

  /** Waits until Avahi has probed for its name and taken it. */
  public static void awaitAvahi(LabProcess avahi) {
    avahi.awaitReady(() -> avahi.log().contains("startup complete"));
  }

  /** Starts systemd-resolved, with LLMNR and without mDNS. */
  public LabProcess startResolved() {
    return machine.start(
        "resolved",
        "sh",
        "-ec",
        """
        mkdir -p /run/systemd/resolved.conf.d
        printf '[Resolve]\\nLLMNR=yes\\nMulticastDNS=no\\nDNSStubListener=no\\nFallbackDNS=\\n' > /run/systemd/resolved.conf.d/lab.conf
        exec systemd-resolved
        """);
  }

  /** Its global addresses that have passed DAD, by the kernel's own account of their kind. */
  public Set<String> addresses(boolean temporary) {
    return ADDRESS_LINE
        .matcher(machine.sh("ip -6 address show dev eth0 -tentative -dadfailed"))
        .results()
        .filter(line -> line.group(2).contains("temporary") == temporary)
        .map(line -> line.group(1))
        .collect(Collectors.toCollection(TreeSet::new));
  }

  /** Waits until it has this many stable global addresses, and returns them. */
  public Set<String> awaitStable(int count) {
    if (!CommandRunner.eventually(Duration.ofSeconds(30), () -> addresses(false).size() >= count)) {
      throw CommandRunner.failure(name + " got no address: " + machine.sh("ip address"));
    }
    return addresses(false);
  }

  /** Waits until it has an IPv4 address, and returns it. */
  public String awaitIpv4() {
    if (!CommandRunner.eventually(Duration.ofSeconds(30), () -> ipv4Address().isPresent())) {
      throw CommandRunner.failure(name + " got no IPv4 address: " + machine.sh("ip address"));
    }
    return ipv4Address().orElseThrow();
  }

  /** Its first IPv4 address. */
  public Optional<String> ipv4Address() {
    return IPV4_LINE
        .matcher(machine.sh("ip -4 address show dev eth0"))
        .results()
        .map(line -> line.group(1))
        .findFirst();
  }
}
