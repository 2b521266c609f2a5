package rollcall.resolver;

import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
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
    Handover handover,
    boolean linkLocalPtr) {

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
          Handover.RANDOM_MAC,
          false);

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

  /** Addresses in the prefix, or else on the link, are named in the zone. It has one of the two. */
  public record Subnet(@Nullable IpPrefix prefix, @Nullable LinkId link, Name zone) {}

  /** Every forward zone, the main one first. */
  public List<Name> zones() {
    return Stream.concat(Stream.of(zone), subnets.stream().map(Subnet::zone)).distinct().toList();
  }

  /** The pins' public names. */
  public List<Name> publicNames() {
    return pins.stream().flatMap(pin -> Stream.ofNullable(pin.publicName())).toList();
  }

  /**
   * The zone of the narrowest subnet that has the address. A link is a little wider than its
   * prefix, which has this length.
   */
  Name zoneOf(IpAddress address, LinkId link, int linkPrefixLength) {
    Name best = zone;
    int bestRank = Integer.MIN_VALUE;
    for (Subnet subnet : subnets) {
      IpPrefix prefix = subnet.prefix();
      int rank = prefix == null ? 2 * linkPrefixLength - 1 : 2 * prefix.length();
      if (rank > bestRank
          && (prefix == null ? link.equals(subnet.link()) : prefix.contains(address))) {
        best = subnet.zone();
        bestRank = rank;
      }
    }
    return best;
  }
}
