package rollcall.agent;

import org.jspecify.annotations.Nullable;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.report.AddressEvidence;
import rollcall.report.ClaimSource;
import rollcall.wire.Frame;
import rollcall.wire.Payload;

/** Applies what DHCP messages and lease files say to a link's hosts. */
final class DhcpHandler {
  private final LinkParts link;

  DhcpHandler(LinkParts link) {
    this.link = link;
  }

  void onDhcp4Client(Mac mac, DhcpClient client) {
    LinkHost machine = machineOf(mac, client);
    if (machine != null) {
      apply(machine, client.claims());
    }
  }

  void onLeaseOfClient(Mac mac, DhcpClient client) {
    LinkHost machine = machineOf(mac, client);
    if (machine != null) {
      applyLease(machine, client.claims(), ClaimSource.LEASE4);
    }
  }

  private @Nullable LinkHost machineOf(Mac mac, DhcpClient client) {
    LinkHost first = link.hosts.find(mac);
    if (first == null) {
      return null;
    }
    link.hosts.raise(first, LinkHost.Standing.ACTIVE);
    return link.sorter.machineOf(first, client);
  }

  /** A DHCPv6 lease goes with whoever has its address: the MAC in a DUID may be another card's. */
  void onLeaseOfAddress(IpAddress address, @Nullable DhcpLease lease) {
    TrackedAddress owner = link.hosts.owner(address);
    if (lease == null) {
      return;
    }
    if (owner != null) {
      applyDhcp6Lease(owner, lease);
    } else if (link.isProbing()
        && link.local.isRunning()
        && link.local.prefixes.contains(address)) {
      link.sweeps.lookUp(address);
    }
  }

  void onConfirmed(TrackedAddress tracked) {
    DhcpLease lease = link.dhcpNames.leaseOf(tracked.address);
    if (lease != null && !tracked.address.isV4()) {
      applyDhcp6Lease(tracked, lease);
    }
  }

  private void applyDhcp6Lease(TrackedAddress tracked, DhcpLease lease) {
    AddressClassifier.prove(tracked, AddressEvidence.DHCP6);
    if (!link.sorter.keepsName(tracked, HostClaims.of(lease))) {
      applyLease(tracked.host(), HostClaims.of(lease), ClaimSource.LEASE6);
    }
  }

  /** Takes the name and identity in a DHCPv6 message from an address. */
  void onDhcp6Client(LinkHost host, @Nullable TrackedAddress source, HostClaims claims) {
    if (source == null || !link.sorter.keepsName(source, claims)) {
      apply(host, claims);
      for (TrackedAddress tracked : host.addresses()) {
        if (tracked.isConfirmed()) {
          onConfirmed(tracked);
        }
      }
    }
  }

  void onDhcp6Reply(Frame frame, Payload.Dhcp6Reply reply) {
    TrackedAddress client = link.hosts.owner(frame.destination());
    Mac mac = client == null ? frame.receiver() : client.host().mac;
    LinkHost host = link.local.isOtherHost(mac) ? link.hosts.findOrAdd(mac) : null;
    if (host != null) {
      reply.leased().stream()
          .filter(IpAddress::isAssignable)
          .limit(LinkHostTable.ADDRESS_LIMIT)
          .forEach(
              address -> {
                link.sorter.onSameMachine(host, address, frame.destination());
                link.verifier.onLeased(link.sorter.holderFor(host, address, false), address);
              });
    }
  }

  private void apply(LinkHost machine, HostClaims message) {
    machine.onClaimsChanged(machine.claims().afterMessage(message, link.dhcpNames.hasLeaseFiles()));
    machine.wakeBy(link.now());
  }

  private void applyLease(LinkHost machine, HostClaims lease, ClaimSource source) {
    machine.onClaimsChanged(
        (lease.names().isEmpty() ? machine.claims().withoutLeaseName(source) : machine.claims())
            .with(lease));
    machine.wakeBy(link.now());
  }
}
