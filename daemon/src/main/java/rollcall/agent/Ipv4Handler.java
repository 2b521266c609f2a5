package rollcall.agent;

import java.util.stream.LongStream;
import java.util.stream.Stream;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.report.AddressEvidence;
import rollcall.wire.Frame;
import rollcall.wire.Payload;

/**
 * Applies ARP and leases to a link's IPv4 addresses, which pass from host to host more quickly than
 * IPv6 ones.
 */
final class Ipv4Handler {
  /** Larger prefixes get no pass. */
  private static final int PASS_HOST_BITS = 10;

  /**
   * With no probes, an address goes after so many sweeps in which only another of its host was
   * heard.
   */
  private static final int PASSIVE_SWEEPS = 3;

  private final LinkParts link;
  private boolean passDue;

  Ipv4Handler(LinkParts link) {
    this.link = link;
  }

  /** The link has come up, or has a new prefix. */
  void onLinkChanged() {
    passDue = link.local.settings.ipv4();
  }

  /** Asks once for every address of a small prefix, and for the leased ones of a large one. */
  void onSweep() {
    if (!passDue) {
      return;
    }
    passDue = false;
    Stream<IpAddress> small =
        link.local.prefixes.routable().stream()
            .filter(prefix -> prefix.base().isV4() && prefix.hostBits() <= PASS_HOST_BITS)
            .flatMap(
                prefix ->
                    LongStream.range(0, 1L << prefix.hostBits())
                        .mapToObj(n -> new IpAddress(0, prefix.base().low() + n)));
    Stream.concat(link.dhcpNames.leasedAddresses().stream().filter(IpAddress::isV4), small)
        .filter(
            address -> link.local.isOtherHostsIpv4(address) && link.hosts.owner(address) == null)
        .forEach(link.sweeps::lookUp);
  }

  void onArp(Frame frame, Payload.Arp arp) {
    if (frame.source().equals(IpAddress.UNSPECIFIED_V4)) {
      link.prober.onConflictDetection(frame.destination());
      return;
    }
    link.prober.onAddressInUse(frame.source());
    // A proxy replies and announces for others, and asks only from an address of its own.
    boolean asks = !arp.reply() && !frame.source().equals(frame.destination());
    TrackedAddress tracked =
        link.onSign(
            frame.sender(),
            frame.source(),
            asks ? AddressSign.OWN_FRAME : AddressSign.ADVERTISEMENT);
    if (tracked == null) {
      return;
    }
    if (!asks) {
      link.verifier.onAdvertised(tracked, arp.reply(), true);
    }
    if (tracked.isConfirmed()) {
      tracked.onHeard(link.now());
      link.reporter.reportAlive(tracked.host());
    }
  }

  /**
   * The address's lease has begun, ended or changed hands.
   *
   * @param granted whether the news is a server's grant on the wire
   */
  void onLeaseChanged(IpAddress address, boolean granted) {
    if (!link.local.isOtherHostsIpv4(address)) {
      return;
    }
    TrackedAddress owner = link.hosts.owner(address);
    if (owner != null) {
      Mac mac = owner.host().mac;
      if (link.leases.isGivenUp(address, mac) || link.leases.isTaken(address, mac)) {
        link.verifier.drop(owner);
      } else {
        applyLease(owner);
      }
    }
    Ipv4Leases.Lease lease = link.leases.leaseOf(address);
    Mac holder = lease == null ? null : lease.holder();
    if (granted) {
      link.prober.onConflictDetection(address);
    }
    if (lease == null
        || holder == null
        || !link.local.isOtherHost(holder)
        || !link.local.isRunning()
        || link.hosts.owner(address) != null
        || !(granted || link.isProbing())) {
      return;
    }
    LinkHost host = link.hosts.findOrAdd(holder);
    if (host != null) {
      link.hosts.raise(host, LinkHost.Standing.ACTIVE);
      link.verifier.onIpv4Leased(link.sorter.holderFor(host, address, false), address);
    }
  }

  /** Gives an address the kind and the end that its lease has now. */
  private void applyLease(TrackedAddress tracked) {
    Ipv4Leases.Lease lease = link.leases.leaseOf(tracked.address, tracked.host().mac);
    if (lease != null) {
      tracked.onLeased(lease.end());
      if (tracked.host().isUnplaced() || lease.client().isOtherClient(tracked.host().claims())) {
        link.sorter.onLeasedTo(tracked, lease.client());
      }
    } else if (tracked.evidence() == AddressEvidence.LEASED && link.dhcpNames.hasLeaseFiles()) {
      tracked.onLeased(Math.min(tracked.leaseEnd(), link.now()));
    }
    tracked.host().wakeBy(link.now());
  }

  /** A host with a new address has mostly moved, so its earlier ones are in doubt. */
  void onConfirmed(TrackedAddress tracked) {
    applyLease(tracked);
    for (TrackedAddress other : tracked.host().ipv4Addresses()) {
      if (other.equals(tracked)) {
        continue;
      }
      if (link.isProbing()) {
        link.verifier.suspect(other, link.now());
      } else if (!other.host().isUnplaced()
          && (link.local.settings.replay() || tracked.evidence() == AddressEvidence.LEASED)) {
        link.verifier.drop(other);
      }
    }
  }

  /** Takes a confirmed address's share of a sweep. */
  void onCheck(TrackedAddress tracked) {
    applyLease(tracked);
    long silence = link.now() - tracked.lastSeen();
    long sweep = link.local.settings.sweepInterval().toMillis();
    boolean replaced =
        silence > PASSIVE_SWEEPS * sweep
            && tracked.host().ipv4Addresses().stream()
                .anyMatch(other -> other.firstSeen > tracked.lastSeen());
    if (!link.isProbing() && (replaced || (tracked.leaseEnd() <= link.now() && silence > sweep))) {
      link.verifier.drop(tracked);
    } else if (link.isProbing() && tracked.leaseEnd() <= link.now()) {
      link.verifier.suspect(tracked, link.now());
    }
  }

  /** A lease that ends is kept only by an answer. */
  void onTimer(TrackedAddress tracked) {
    if (!link.isProbing() || tracked.leaseEnd() <= tracked.lastSeen()) {
      return;
    }
    if (tracked.leaseEnd() <= link.now()) {
      link.verifier.suspect(tracked, link.now());
    } else {
      tracked.host().wakeBy(tracked.leaseEnd());
    }
  }
}
