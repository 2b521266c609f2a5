package rollcall.agent;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.report.AddressEvidence;

/** The parts that watch one link, for those that need several of them. */
final class LinkParts {
  final LocalLinkEnd local;
  final DhcpNameCache dhcpNames;
  final Ipv4Leases leases;
  final ProbeSender prober;
  final SweepScheduler sweeps;
  final ChangeReporter reporter;
  final LinkHostTable hosts;
  final AddressVerifier verifier;
  final MachineSorter sorter;
  final ResolverInterests interests = new ResolverInterests();
  private final Timeline timeline;

  LinkParts(
      LocalLinkEnd local,
      Timeline timeline,
      DhcpNameCache dhcpNames,
      Ipv4Leases leases,
      ProbeSender prober,
      SweepScheduler sweeps,
      ChangeReporter reporter,
      Consumer<LinkHost> onTimer,
      Consumer<TrackedAddress> onConfirmed,
      Consumer<TrackedAddress> onPlaced) {
    this.local = local;
    this.timeline = timeline;
    this.dhcpNames = dhcpNames;
    this.leases = leases;
    this.prober = prober;
    this.sweeps = sweeps;
    this.reporter = reporter;
    hosts =
        new LinkHostTable(
            mac -> {
              LinkHost host = new LinkHost(mac, 0, dhcpNames.claimsOf(mac), timeline, onTimer);
              host.wakeBy(timeline.now() + AddressVerifier.DAD_MILLIS);
              return host;
            });
    verifier = new AddressVerifier(hosts, prober, timeline, local.settings, reporter, onConfirmed);
    sorter =
        new MachineSorter(
            hosts,
            verifier,
            leases,
            local.settings.probe() ? prober : null,
            timeline,
            (mac, machine) -> new LinkHost(mac, machine, HostClaims.NONE, timeline, onTimer),
            onPlaced);
  }

  long now() {
    return timeline.now();
  }

  boolean isProbing() {
    return local.settings.probe();
  }

  /** Follows up a sign of an address. What may have been routed counts only inside the prefixes. */
  @Nullable TrackedAddress onSign(Mac mac, IpAddress address, AddressSign sign) {
    boolean plausible =
        address.isV4() ? isPlausibleIpv4(mac, address, sign) : isPlausibleIpv6(address, sign);
    LinkHost host =
        plausible && (sign.suggestsMove() || hosts.owner(address) == null)
            ? hosts.findOrAdd(mac)
            : hosts.find(mac);
    if (host == null) {
      return null;
    }
    return plausible
        ? verifier.onSign(
            sorter.holderFor(host, address, sign == AddressSign.OWN_FRAME), address, sign)
        : host.findOnMac(address);
  }

  private boolean isPlausibleIpv6(IpAddress address, AddressSign sign) {
    return address.isAssignable()
        && !isAnycast(address)
        && !local.isOwn(address)
        && (sign.isFirsthand() || (isProbing() && local.prefixes.contains(address)));
  }

  private boolean isPlausibleIpv4(Mac mac, IpAddress address, AddressSign sign) {
    if (!local.isOtherHostsIpv4(address)
        || leases.isGivenUp(address, mac)
        || (sign != AddressSign.LISTING && leases.isTaken(address, mac))) {
      return false;
    }
    if (isProbing() || sign == AddressSign.OWN_FRAME) {
      return true;
    }
    // With no probe to tell, a second address may be a proxy's, or another card's.
    LinkHost host = hosts.find(mac);
    return sign.isFirsthand()
        && (host == null
            || host.ipv4Addresses().stream().allMatch(own -> own.address.equals(address)));
  }

  /** Every router answers for this one (RFC 4291, section 2.6.1). */
  private static boolean isAnycast(IpAddress address) {
    return address.low() == 0;
  }

  /** Has a host asked for an address that it may have. */
  void guess(LinkHost host, IpAddress address) {
    if (!local.isOwn(address)) {
      verifier.guess(sorter.holderFor(host, address, false), address);
    }
  }

  /** Records proof that an address, if it is tracked, is stable. */
  void prove(@Nullable TrackedAddress tracked, AddressEvidence proof) {
    if (tracked != null && !tracked.address.isLinkLocal() && !tracked.address.isV4()) {
      AddressClassifier.prove(tracked, proof);
      tracked.host().wakeBy(now());
    }
  }
}
