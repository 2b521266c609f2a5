package rollcall.publish;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.xbill.DNS.Name;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.ReverseName;

/** Addresses whose PTRs are looked after together, and the name that those lie below. */
record ReverseSubnet(IpPrefix prefix, Name base) {
  /** The first label of a classless zone, as in 64/26, 64-26 or 64-127 (RFC 2317, section 4). */
  private static final Pattern BLOCK = Pattern.compile("(\\d{1,3})([-/_])(\\d{1,3})");

  private static final int LABELS_OF_SLASH_64 = 16 + ReverseName.IP6_ARPA.labels();

  /** The /64 or /24 of an address, unless one of the listed zones holds it. */
  static ReverseSubnet of(IpAddress address, List<ReverseSubnet> listed) {
    IpPrefix prefix = prefixOf(address, listed);
    return listed.stream()
        .filter(zone -> zone.prefix.equals(prefix))
        .findFirst()
        .orElseGet(() -> new ReverseSubnet(prefix, ReverseName.of(prefix)));
  }

  /** The prefix that {@link #of} gives, which is cheaper to find. */
  static IpPrefix prefixOf(IpAddress address, List<ReverseSubnet> listed) {
    for (ReverseSubnet zone : listed) {
      if (zone.prefix.contains(address)) {
        return zone.prefix;
      }
    }
    return new IpPrefix(address, address.isV4() ? 24 : 64);
  }

  /** The zones in the settings that hold less than a /64 or a /24, the smallest first. */
  static List<ReverseSubnet> listedIn(ServersByZone servers) {
    return servers.zones().keySet().stream()
        .flatMap(
            zone ->
                (zone.subdomain(ReverseName.IN_ADDR_ARPA)
                        ? classless(zone)
                        : ReverseName.prefix(zone).filter(prefix -> prefix.length() > 64))
                    .map(prefix -> new ReverseSubnet(prefix, zone)).stream())
        .sorted(Comparator.comparingInt(zone -> zone.prefix.hostBits()))
        .toList();
  }

  /**
   * The addresses of a zone directly below a /24's. Their CNAMEs may be at the ISP, where rollcall
   * cannot ask, so the label has to tell. One that does not is taken to hold any of the /24.
   */
  private static Optional<IpPrefix> classless(Name zone) {
    Optional<IpPrefix> single = ReverseName.address(zone).map(IpPrefix::of);
    if (single.isPresent() || zone.labels() != ReverseName.IN_ADDR_ARPA.labels() + 4) {
      return single;
    }
    String network =
        String.join(".", IntStream.of(3, 2, 1).mapToObj(zone::getLabelString).toList());
    Matcher block = BLOCK.matcher(zone.getLabelString(0));
    if (!block.matches()) {
      return IpPrefix.parse(network + ".0/24");
    }
    int first = Integer.parseInt(block.group(1));
    int second = Integer.parseInt(block.group(3));
    int size = second - first + 1;
    boolean range =
        !block.group(2).equals("/") && size > 1 && Integer.bitCount(size) == 1 && first % size == 0;
    int length = range ? 32 - Integer.numberOfTrailingZeros(size) : second;
    return IpPrefix.parse(
        network + "." + first + "/" + (length >= 24 && length <= 32 ? length : 24));
  }

  /** The name of an address's PTR below a base, which in a classless zone is not the usual one. */
  static Name ownerIn(Name base, IpAddress address) {
    if (!address.isV4() && base.labels() == LABELS_OF_SLASH_64) {
      return ReverseName.below(base, address);
    }
    Name usual = ReverseName.of(address);
    return !address.isV4() || usual.subdomain(base)
        ? usual
        : new HostLabel(usual.getLabelString(0)).in(base);
  }
}
