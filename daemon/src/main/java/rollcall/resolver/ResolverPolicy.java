package rollcall.resolver;

import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.NameSource;

/**
 * The settings that govern names and what is published.
 *
 * @param nameSources the sources that count, best first
 */
public record ResolverPolicy(
    Name zone,
    Duration ttl,
    List<NameSource> nameSources,
    InvalidNames invalidNames,
    Nameless nameless,
    boolean pinnedOnly,
    Set<HostLabel> reserved,
    Temporary temporary,
    boolean linkLocal,
    Lifetimes lifetimes,
    int maxHosts,
    List<Subnet> subnets,
    List<Pin> pins,
    List<AllowedAgent> agents,
    Handover handover) {

  public static final ResolverPolicy DEFAULT =
      new ResolverPolicy(
          Name.fromConstantString("home.arpa."),
          Duration.ofMinutes(5),
          NameSource.CLAIMED,
          InvalidNames.CLEAN,
          Nameless.GENERATE,
          false,
          Set.of(),
          Temporary.SKIP,
          false,
          new Lifetimes(Duration.ofHours(24), Duration.ofDays(90), Duration.ofDays(7)),
          250_000,
          List.of(),
          List.of(),
          List.of(),
          Handover.RANDOM_MAC);

  /** What becomes of a claimed name that is not a host label. */
  public enum InvalidNames {
    CLEAN,
    DROP
  }

  /** What becomes of a host with no name. */
  public enum Nameless {
    GENERATE,
    SKIP
  }

  /** What becomes of a temporary address. */
  public enum Temporary {
    SKIP,
    PTR,
    PUBLISH
  }

  /** Whether a silent host's name goes to a newcomer that claims it, before its hold has ended. */
  public enum Handover {
    RANDOM_MAC,
    NEVER
  }

  /** How long a silent host keeps its addresses, and then its name. */
  public record Lifetimes(Duration offlineAfter, Duration nameHold, Duration randomMacHold) {}

  /** Addresses in the prefix are named in the zone. */
  public record Subnet(IpPrefix prefix, Name zone) {}

  /** Every forward zone, the main one first. */
  public List<Name> zones() {
    return Stream.concat(Stream.of(zone), subnets.stream().map(Subnet::zone)).distinct().toList();
  }

  /** The zone of the longest subnet that contains the address. */
  Name zoneOf(IpAddress address) {
    Subnet best = null;
    for (Subnet subnet : subnets) {
      if (subnet.prefix().contains(address)
          && (best == null || subnet.prefix().length() > best.prefix().length())) {
        best = subnet;
      }
    }
    return best == null ? zone : best.zone();
  }
}
