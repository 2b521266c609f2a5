package rollcall.setup;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import rollcall.agent.DhcpLease;
import rollcall.agent.LinkSettings;
import rollcall.base.Text;
import rollcall.config.Settings;
import rollcall.leases.LeaseFileWatcher;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.os.Device;
import rollcall.os.KernelTables;
import rollcall.os.NeighbourTable;
import rollcall.resolver.LinkId;
import rollcall.setup.CheckResults.Result;

/**
 * Warns when the watched links have more addresses than the kernel's neighbour tables hold. A full
 * table drops packets that this machine routes, and all links share one table for each IP version.
 */
public final class NeighbourTableCheck {
  private static final Path SYSCTLS = Path.of("/proc/sys/net/ipv4/neigh/default/gc_thresh3");

  /** An address of a host that is online, and the Agent and link that see it. */
  public record Seen(IpAddress address, LinkId link) {}

  private NeighbourTableCheck() {}

  /**
   * The warnings, if any.
   *
   * @param hosts the addresses of each host that a running daemon has online
   */
  public static List<CheckResults.Item> run(Settings settings, List<List<Seen>> hosts) {
    try {
      Set<IpAddress> addresses = addresses(settings, KernelTables.devices(), hosts);
      return NeighbourTable.read().stream()
          .flatMap(table -> judge(table, addresses, Files.exists(SYSCTLS)).stream())
          .toList();
    } catch (IOException e) {
      return List.of(
          new CheckResults.Item(
              "neighbour table",
              Result.WARNING,
              "its limits cannot be read: " + Text.cause(e),
              List.of()));
    }
  }

  /** Those on the watched links, as far as the daemon and the lease files know them. */
  static Set<IpAddress> addresses(Settings settings, List<Device> devices, List<List<Seen>> hosts) {
    List<DhcpLease> leases =
        settings.leaseFiles().stream().flatMap(NeighbourTableCheck::leases).toList();
    Set<IpAddress> found = new HashSet<>();
    for (LinkSettings link : settings.links()) {
      List<IpPrefix> prefixes = SitePrefixes.assigned(link.name(), devices).toList();
      Predicate<IpAddress> onLink =
          address -> prefixes.stream().anyMatch(prefix -> prefix.contains(address));
      leases.stream().map(DhcpLease::address).filter(onLink).forEach(found::add);
      for (List<Seen> host : hosts) {
        // In a copy of a Resolver's table, this Agent goes by a name that it does not know.
        Set<LinkId> here =
            host.stream()
                .filter(
                    seen ->
                        seen.link().link().equals(link.name())
                            && (seen.link().agent().equals(LinkId.LOCAL)
                                || onLink.test(seen.address())))
                .map(Seen::link)
                .collect(Collectors.toSet());
        host.stream()
            .filter(seen -> here.contains(seen.link()))
            .forEach(seen -> found.add(seen.address()));
      }
    }
    return found;
  }

  private static Stream<DhcpLease> leases(Path file) {
    try {
      return LeaseFileWatcher.read(file).stream();
    } catch (IOException e) {
      // The check of the lease files says so.
      return Stream.empty();
    }
  }

  /**
   * The warning for one table, if it is too small.
   *
   * @param settable false in a network namespace other than the first
   */
  static Optional<CheckResults.Item> judge(
      NeighbourTable table, Set<IpAddress> addresses, boolean settable) {
    long known = addresses.stream().filter(address -> address.isV4() == table.ipv4()).count();
    long needed = Math.max(known, table.entries());
    if (needed < table.hardLimit() && needed <= table.softLimit()) {
      return Optional.empty();
    }
    // Room for as many again, as temporary addresses come and go.
    long soft = Math.max(table.softLimit(), Long.highestOneBit(Math.max(1, 2 * needed - 1)) << 1);
    long hard = Math.max(table.hardLimit(), 2 * soft);
    String version = table.ipv4() ? "ipv4" : "ipv6";
    String sysctl = "net." + version + ".neigh.default.gc_thresh";
    String file = "/etc/sysctl.d/60-neighbours-" + version + ".conf";
    return Optional.of(
        new CheckResults.Item(
            (table.ipv4() ? "IPv4" : "IPv6") + " neighbour table",
            Result.WARNING,
            (known >= table.entries()
                    ? "the watched links have " + known + " addresses"
                    : "it has " + table.entries() + " entries")
                + (needed >= table.hardLimit()
                    ? ", and the kernel holds "
                        + table.hardLimit()
                        + " at most, so it may drop packets to the others"
                    : ", and the kernel keeps only "
                        + table.softLimit()
                        + " (gc_thresh2), so it forgets the others and has to ask for them again")
                + (settable
                    ? "; raise its limits"
                    : "; raise its limits outside this container or network namespace"),
            List.of(
                "printf '%s\\n' "
                    + sysctl
                    + "2="
                    + soft
                    + " "
                    + sysctl
                    + "3="
                    + hard
                    + " | sudo tee "
                    + file,
                "sudo sysctl -p " + file)));
  }
}
