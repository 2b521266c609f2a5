package rollcall.agent;

import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.base.Lists;
import rollcall.loop.ExpiringMap;
import rollcall.loop.Timeline;
import rollcall.net.HostId;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.wire.Payload;

/**
 * Notices that several machines share a MAC, as behind a Wi-Fi extender, and keeps their addresses
 * and names from the first one until {@link MachinePlacement} has found whose they are. A second
 * link-local address or DHCP client is the sign.
 */
final class MachineSorter {
  /**
   * What a MAC has shown within this time before its second link-local address may be the second
   * machine's.
   */
  static final long RECENT = 10_000;

  private final LinkHostTable hosts;
  private final AddressVerifier verifier;
  private final @Nullable ProbeSender prober;
  private final Timeline timeline;
  private final BiFunction<Mac, Integer, LinkHost> newMachine;
  private final MachinePlacement placement;

  /** For hosts whose DHCPv4 name has just changed, what it was before. */
  private final ExpiringMap<Mac, HostClaims> formerClients;

  MachineSorter(
      LinkHostTable hosts,
      AddressVerifier verifier,
      Ipv4Leases leases,
      @Nullable ProbeSender prober,
      Timeline timeline,
      BiFunction<Mac, Integer, LinkHost> newMachine,
      Consumer<TrackedAddress> onPlaced) {
    this.hosts = hosts;
    this.verifier = verifier;
    this.prober = prober;
    this.timeline = timeline;
    this.newMachine = newMachine;
    placement =
        new MachinePlacement(
            hosts, verifier, leases, prober != null, timeline, newMachine, onPlaced);
    formerClients = new ExpiringMap<>(4096, timeline::now);
  }

  /** Whether it is a link-local address of the kind that each machine has one of. */
  static boolean identifiesMachine(IpAddress address) {
    return address.isLinkLocal() && !AddressClassifier.looksSetByHand(address.low());
  }

  /**
   * The machine that has an address of this host's MAC, or that is to track it.
   *
   * @param own whether the address is surely not a proxied one
   */
  LinkHost holderFor(LinkHost host, IpAddress address, boolean own) {
    TrackedAddress known = host.findOnMac(address);
    if (known != null) {
      return known.host();
    }
    LinkHost first = host.first();
    if (own && identifiesMachine(address) && !first.linkLocals().isEmpty()) {
      return open(first).unplaced;
    }
    SharedMac shared = first.shared();
    return shared != null && shared.isInDoubt() ? shared.unplaced : first;
  }

  /** The machine that a message from no known address is from. */
  LinkHost speakerOf(LinkHost first, Payload payload) {
    SharedMac shared = first.shared();
    if (shared == null || !shared.isInDoubt()) {
      return first;
    }
    List<Payload.Binding> bindings =
        payload instanceof Payload.NameBindings message ? message.bindings() : List.of();
    return bindings.stream()
        .flatMap(binding -> Stream.ofNullable(binding.address()))
        .flatMap(address -> Stream.ofNullable(shared.find(address)))
        .map(TrackedAddress::host)
        .findFirst()
        .orElse(shared.unplaced);
  }

  /** The machine with a number, made if need be; null if there is no room. */
  @Nullable LinkHost restore(HostId id) {
    LinkHost first = hosts.findOrAdd(id.mac());
    LinkHost known = hosts.find(id);
    if (first == null || known != null || !open(first).makeRoom()) {
      return known;
    }
    LinkHost machine = newMachine.apply(first.mac, id.machine());
    open(first).add(machine);
    return machine;
  }

  /** The holder of the addresses whose machine was not known in an earlier run. */
  LinkHost restoreUnplaced(LinkHost first) {
    SharedMac shared = open(first);
    shared.onSeveralShown();
    return shared.unplaced;
  }

  private SharedMac open(LinkHost first) {
    SharedMac shared = first.shared();
    if (shared == null) {
      shared = new SharedMac(first, newMachine.apply(first.mac, LinkHost.UNPLACED));
      first.onShared(shared);
      shared.unplaced.onShared(shared);
    }
    return shared;
  }

  /** Takes a newly confirmed address. It may be left with {@link SharedMac#unplaced}. */
  void onConfirmed(TrackedAddress tracked) {
    LinkHost host = tracked.host();
    boolean secondLinkLocal =
        identifiesMachine(tracked.address)
            && (host.isUnplaced() || (host.machine == 0 && host.linkLocals().size() > 1));
    if (secondLinkLocal) {
      SharedMac shared = open(host.first());
      if (!shared.hasSeveral() || isToldApartByLeasesAlone(shared, tracked)) {
        doubtSince(shared, tracked);
        // If the earlier ones are gone, it is one machine with a new link-local address.
        shared.members().stream()
            .flatMap(member -> member.addresses().stream())
            .filter(other -> prober != null && other.lastSeen() < timeline.now())
            .forEach(other -> verifier.suspect(other, timeline.now()));
      }
    }
    SharedMac shared = tracked.host().shared();
    if (shared != null && tracked.host().isUnplaced()) {
      shared.startAsking(timeline.now());
    }
  }

  /**
   * Whether only leases have shown the further machines, so that the first one's new IPv6 addresses
   * and its DHCP client may be two machines'.
   */
  private static boolean isToldApartByLeasesAlone(SharedMac shared, TrackedAddress second) {
    return !second.isRestored()
        && shared.machines().stream().skip(1).allMatch(machine -> machine.linkLocals().isEmpty())
        && Lists.any(
            shared.first.linkLocals(),
            own ->
                !own.equals(second)
                    && !own.isRestored()
                    && own.firstSeen >= second.firstSeen - RECENT);
  }

  /** Takes from the first machine what may have come from the one with this link-local address. */
  private void doubtSince(SharedMac shared, TrackedAddress second) {
    LinkHost first = shared.first;
    long since = second.firstSeen - RECENT;
    TrackedAddress oldest =
        first.linkLocals().stream().filter(other -> !other.equals(second)).findFirst().orElse(null);
    boolean established =
        !second.isRestored()
            && Stream.concat(Stream.ofNullable(oldest), first.ipv4Addresses().stream())
                .anyMatch(known -> known.isRestored() || known.firstSeen < since);
    // The first machine is the one that gave its names, or else the one that was seen first.
    boolean named = first.addresses().stream().anyMatch(TrackedAddress::isTiedToName);
    for (TrackedAddress tracked : first.addresses()) {
      boolean recent = tracked.firstSeen >= since && (second.isRestored() || !tracked.isRestored());
      if (recent && !(named ? tracked.isTiedToName() : tracked.equals(oldest))) {
        hosts.move(tracked, shared.unplaced);
      }
    }
    HostClaims kept = established ? formerClients.get(first.mac) : HostClaims.NONE;
    HostClaims client = first.claims().dhcp4();
    if (kept != null && !client.labels().isEmpty()) {
      shared.clients.add(DhcpClient.heard(client, timeline.now()));
      first.onClaimsChanged(first.claims().withoutDhcp4().with(kept));
      formerClients.remove(first.mac);
    }
    shared.startAsking(timeline.now());
  }

  /** The host has its first address, and these are the DHCP clients that its MAC has had. */
  void onArrived(LinkHost first, List<DhcpClient> clients) {
    if (Lists.any(
        clients,
        client -> client.card() != null || client.claims().isOtherClient(first.claims()))) {
      SharedMac shared = open(first);
      clients.stream()
          .filter(client -> !client.claims().dhcp4().labels().isEmpty())
          .forEach(
              client ->
                  shared.clients.add(
                      new DhcpClient(
                          client.claims().dhcp4(),
                          client.card(),
                          client.firstHeard(),
                          client.lastHeard())));
      first.onClaimsChanged(first.claims().withoutDhcp4());
      shared.startAsking(timeline.now());
    }
  }

  /**
   * The machine that a DHCPv4 client is on; null if that is not known, and the client is kept until
   * it is.
   */
  @Nullable LinkHost machineOf(LinkHost first, DhcpClient client) {
    SharedMac shared = first.shared();
    if (first.standing() != LinkHost.Standing.CONFIRMED) {
      return client.card() == null ? first : null;
    }
    LinkHost machine =
        shared == null ? ordinaryMachineOf(first, client) : sharedMachineOf(shared, client);
    if (machine == null
        && !client.claims().labels().isEmpty()
        && (shared != null || client.card() == null)) {
      SharedMac opened = open(first);
      if (opened.clients.find(client) == null) {
        doubtOtherLinkLocals(opened);
        placement.doubtNewIpv6(opened);
        opened.startAsking(timeline.now());
      }
      opened.clients.add(client);
      opened.onEvidence(timeline.now());
    }
    return machine;
  }

  private @Nullable LinkHost ordinaryMachineOf(LinkHost first, DhcpClient client) {
    HostClaims present = first.claims().dhcp4();
    if (client.card() != null) {
      return SharedMacClients.isMadeFromCard(client, first.addresses()) ? first : null;
    }
    if (present.isOtherClient(client.claims())
        || (first.linkLocals().size() > 1
            && present.hasOtherName(client.claims())
            && !present.hasOwnIdentityOf(client.claims(), first.mac))) {
      return null;
    }
    if (!client.claims().labels().isEmpty() && !present.sharesName(client.claims())) {
      formerClients.put(first.mac, present, RECENT);
    }
    return first;
  }

  private @Nullable LinkHost sharedMachineOf(SharedMac shared, DhcpClient client) {
    LinkHost first = shared.first;

    List<LinkHost> sameIdentity =
        shared.machines().stream()
            .filter(
                host ->
                    host.claims().dhcp().v4() != null
                        && !host.claims().hasOtherIdentity(client.claims()))
            .toList();
    // A new name is a rename only where no other machine can have sent it.
    boolean unmistakable =
        sameIdentity.size() == 1
            && shared.clients.find(client) == null
            && shared.unplaced.addresses().isEmpty()
            && (client.claims().dhcp().v4() != null || !shared.hasSeveral());
    LinkHost machine =
        shared.machines().stream()
            .filter(
                host ->
                    host.claims().dhcp4().sharesName(client.claims())
                        && !host.claims().hasOtherIdentity(client.claims()))
            .findFirst()
            .orElse(unmistakable ? sameIdentity.get(0) : null);
    if (first.equals(machine) && client.wasHeard()) {
      shared.clients.onFirstClientHeard(timeline.now());
    }
    return machine;
  }

  /**
   * A host with several link-local addresses that were taken for one machine's has given a name
   * that speaks against that.
   */
  private void doubtOtherLinkLocals(SharedMac shared) {
    List<TrackedAddress> linkLocals = shared.first.linkLocals();
    if (linkLocals.size() > 1 && !shared.hasSeveral()) {
      doubtSince(shared, linkLocals.get(1));
    }
  }

  /**
   * Takes a name that came with an address, and says whether it is kept here as that address's
   * machine is not known.
   */
  boolean keepsName(TrackedAddress tracked, HostClaims claims) {
    LinkHost host = tracked.host();
    if (host.machine == 0 && host.linkLocals().size() > 1 && claims.contradicts(host.claims())) {
      doubtOtherLinkLocals(open(host));
    }
    SharedMac shared = tracked.host().shared();
    if (shared == null || !tracked.host().isUnplaced()) {
      if (!claims.names().isEmpty()) {
        tracked.onTiedToName();
      }
      return false;
    }
    shared.onName(tracked.address, claims);
    shared.onEvidence(timeline.now());
    return true;
  }

  /** A confirmed IPv4 address is leased to a client that may not be its present machine's. */
  void onLeasedTo(TrackedAddress tracked, HostClaims client) {
    SharedMac shared = tracked.host().shared();
    if (shared == null
        || client.labels().isEmpty()
        || !(shared.isInDoubt() || !shared.clients.isEmpty())) {
      return;
    }
    if (!tracked.host().isUnplaced()) {
      hosts.move(tracked, shared.unplaced);
      shared.startAsking(timeline.now());
    }
    shared.onName(tracked.address, client.dhcp4());
  }

  /** A message shows that two addresses are on one machine. */
  void onSameMachine(LinkHost host, IpAddress one, IpAddress other) {
    SharedMac shared = host.shared();
    if (shared != null) {
      shared.ties.join(one, other);
    }
  }

  /** The machine with a link-local address is in these solicited-node groups. */
  void onGroupsOfMachine(LinkHost host, List<IpAddress> groups, IpAddress source, boolean answer) {
    SharedMac shared = host.shared();
    if (shared != null && source.isLinkLocal()) {
      shared.ties.onGroups(groups, source, answer);
      shared.onEvidence(timeline.now());
    }
  }

  /** Takes the step that is due. */
  void step(SharedMac shared) {
    boolean last = shared.isLastStep();
    placement.place(shared, last);
    if (last || (shared.unplaced.addresses().isEmpty() && shared.clients.waiting().isEmpty())) {
      shared.onDone();
      placement.conclude(shared);
      shared.first.wakeBy(timeline.now());
      closeIfNeedless(shared);
    } else {
      if (prober != null) {
        ask(shared, prober);
      }
      shared.onAsked(timeline.now());
    }
  }

  Optional<LinkHost> joinVersions(SharedMac shared) {
    return placement.joinVersions(shared);
  }

  void closeIfNeedless(SharedMac shared) {
    if (shared.isNeedless()) {
      shared.unplaced.stopTimer();
      shared.first.onShared(null);
    }
  }

  /**
   * Asks each address's machine for its link-local address and its groups, and those of no known
   * machine for their names.
   */
  private void ask(SharedMac shared, ProbeSender prober) {
    Mac mac = shared.first.mac;
    for (LinkHost member : shared.members()) {
      for (TrackedAddress tracked : member.addresses()) {
        if (!tracked.isConfirmed()) {
          continue;
        }
        if (tracked.address.isV4()) {
          verifier.check(tracked, timeline.now());
        } else if (member.isUnplaced()
            || tracked.address.isLinkLocal()
            || member.linkLocals().isEmpty()) {
          verifier.check(tracked, timeline.now());
          prober.queryMachine(mac, tracked.address);
        }
        if (tracked.address.isLinkLocal() && member.mayGetMldQuery()) {
          prober.queryMldGroups(mac, tracked.address);
        }
        if (member.isUnplaced() && shared.namesOf(List.of(tracked)).names().isEmpty()) {
          NameDiscovery.ask(
              prober, mac, tracked.address, List.of(tracked.address), 0, NameSource.CLAIMED);
        }
      }
    }
  }
}
