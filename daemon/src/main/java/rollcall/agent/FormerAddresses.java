package rollcall.agent;

import static java.util.Objects.requireNonNullElse;

import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import rollcall.loop.ExpiringMap;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.report.AddressKind;

/**
 * The addresses that went silent with their host and that nothing else would find again. Linux does
 * no DAD when its carrier comes back, and shows only its temporary addresses.
 */
final class FormerAddresses {
  /** Past this many hosts, the one that left first is forgotten. */
  private static final int HOST_LIMIT = 4096;

  /** Past this many addresses of one host, the oldest is. */
  private static final int ADDRESS_LIMIT = 4;

  private static final long KEPT = Duration.ofDays(30).toMillis();

  private final ExpiringMap<Mac, List<IpAddress>> byMac;

  FormerAddresses(Timeline timeline) {
    byMac = new ExpiringMap<>(HOST_LIMIT, timeline::now);
  }

  void add(TrackedAddress tracked) {
    IpAddress address = tracked.address;
    Mac mac = tracked.host().mac;
    if (address.isV4()
        || address.isLinkLocal()
        || address.low() == mac.eui64()
        || tracked.evidence().kind() == AddressKind.TEMPORARY) {
      return;
    }
    byMac.put(
        mac,
        Stream.concat(Stream.of(address), of(mac).stream())
            .distinct()
            .limit(ADDRESS_LIMIT)
            .toList(),
        KEPT);
  }

  List<IpAddress> of(Mac mac) {
    return requireNonNullElse(byMac.get(mac), List.of());
  }
}
