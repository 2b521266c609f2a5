package rollcall.agent;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.net.HostId;
import rollcall.net.Mac;
import rollcall.report.AddressEvidence;

/**
 * Gives a shared MAC's addresses and names to the machines that the evidence ties them to, and
 * finds further machines.
 */
final class MachinePlacement {
  private final LinkHostTable hosts;
  private final AddressVerifier verifier;
  private final SharedMacLeases leases;
  private final boolean probing;
  private final Timeline timeline;
  private final BiFunction<Mac, Integer, LinkHost> newMachine;
  private final Consumer<TrackedAddress> onPlaced;

  MachinePlacement(
      LinkHostTable hosts,
      AddressVerifier verifier,
      Ipv4Leases leases,
      boolean probing,
      Timeline timeline,
      BiFunction<Mac, Integer, LinkHost> newMachine,
      Consumer<TrackedAddress> onPlaced) {
    this.hosts = hosts;
    this.verifier = verifier;
    this.leases = new SharedMacLeases(hosts, leases, timeline);
    this.probing = probing;
    this.timeline = timeline;
    this.newMachine = newMachine;
    this.onPlaced = onPlaced;
  }

  /**
   * A second DHCP client has come. If the first machine had only IPv4 until just now, the IPv6
   * addresses may be that client's.
   */
  void doubtNewIpv6(SharedMac shared) {
    List<TrackedAddress> ipv6 =
        shared.first.addresses().stream().filter(tracked -> !tracked.address.isV4()).toList();
    long since = timeline.now() - MachineSorter.RECENT;
    if (ipv6.stream()
            .allMatch(
                tracked ->
                    tracked.firstSeen >= since && !tracked.isRestored() && !tracked.isTiedToName())
        && shared.first.ipv4Addresses().stream().anyMatch(tracked -> tracked.firstSeen < since)) {
      ipv6.forEach(tracked -> hosts.move(tracked, shared.unplaced));
    }
  }

  /** Places what can be placed; {@code atLast} if all questions have had their time. */
  void place(SharedMac shared, boolean atLast) {
    if (probing && (leases.showSeveral(shared) || answeredApart(shared))) {
      shared.onSeveralShown();
    }
    if (shared.hasSeveral()) {
      leases.sort(shared);
    }
    placeGroups(shared, atLast);
    // A machine that has just got its client may hold another's lease.
    if (shared.hasSeveral() && leases.sort(shared)) {
      placeGroups(shared, atLast);
    }
  }

  /** Whether two link-local addresses of no known machine have answered from two. */
  private static boolean answeredApart(SharedMac shared) {
    return groups(shared).stream()
            .filter(
                group ->
                    Lists.any(
                        group,
                        tracked ->
                            tracked.address.isLinkLocal()
                                && shared.ties.hasAnswered(tracked.address)))
            .count()
        > 1;
  }

  private void placeGroups(SharedMac shared, boolean atLast) {
    for (List<TrackedAddress> group : groups(shared)) {
      List<LinkHost> tied =
          shared.machines().stream()
              .filter(machine -> isTied(shared, machine, group.get(0)))
              .toList();
      if (tied.size() == 1) {
        give(shared, group, tied.get(0));
      }
    }
    followMovedAddresses(shared);
    placeClients(shared, atLast);
    for (List<TrackedAddress> group : groups(shared)) {
      HostClaims claims = shared.namesOf(group);
      boolean hasLinkLocal = group.stream().anyMatch(tracked -> tracked.address.isLinkLocal());
      if ((hasLinkLocal || hasOwnLease(shared, group))
          && isThere(shared, shared.first)
          && (bothAnswered(shared, group, shared.first)
              || (atLast && claims.contradicts(shared.first.claims())))) {
        shared.onSeveralShown();
      }
      if (shared.hasSeveral() && !claims.labels().isEmpty()) {
        placeByName(shared, group, claims, atLast);
      }
    }
  }

  /** The confirmed addresses of no known machine, in groups that are each on one. */
  private static Collection<List<TrackedAddress>> groups(SharedMac shared) {
    return shared.unplaced.addresses().stream()
        .filter(TrackedAddress::isConfirmed)
        .collect(
            Collectors.groupingBy(
                tracked -> shared.ties.machineOf(tracked.address),
                LinkedHashMap::new,
                Collectors.toList()))
        .values();
  }

  /**
   * Other addresses can pass from one machine to the next, so a machine is known by its link-local
   * one if it has one.
   */
  private static boolean isTied(SharedMac shared, LinkHost machine, TrackedAddress tracked) {
    List<TrackedAddress> known =
        machine.linkLocals().isEmpty() ? machine.addresses() : machine.linkLocals();
    return known.stream()
        .anyMatch(
            own ->
                own.isConfirmed()
                    && shared.ties.machineOf(own.address)
                        == shared.ties.machineOf(tracked.address));
  }

  /** Whether they have a leased IPv4 address, while the first machine still answers for another. */
  private boolean hasOwnLease(SharedMac shared, List<TrackedAddress> group) {
    return probing
        && group.stream().anyMatch(tracked -> tracked.evidence() == AddressEvidence.LEASED)
        && shared.first.ipv4Addresses().stream()
            .anyMatch(own -> own.lastSeen() >= shared.askingSince());
  }

  private void followMovedAddresses(SharedMac shared) {
    for (LinkHost machine : shared.machines()) {
      for (TrackedAddress tracked : machine.addresses()) {
        if (tracked.isConfirmed()
            && !tracked.address.isV4()
            && !tracked.address.isLinkLocal()
            && !machine.linkLocals().isEmpty()
            && !isTied(shared, machine, tracked)
            && shared.ties.hasAnswered(tracked.address)) {
          hosts.move(tracked, shared.unplaced);
          machine.wakeBy(timeline.now());
          shared.startAsking(timeline.now());
        }
      }
    }
  }

  private void placeClients(SharedMac shared, boolean atLast) {
    for (DhcpClient client : shared.clients.waiting()) {
      List<SharedMacClients.Candidate> candidates =
          Stream.concat(
                  shared.machines().stream()
                      .filter(machine -> !machine.addresses().isEmpty())
                      .map(
                          machine ->
                              new SharedMacClients.Candidate(
                                  machine.addresses(), machine.claims())),
                  groups(shared).stream()
                      .filter(group -> group.stream().anyMatch(tracked -> !tracked.address.isV4()))
                      .filter(
                          group ->
                              !shared.namesOf(group).labels().isEmpty()
                                  || group.stream()
                                      .anyMatch(tracked -> tracked.address.isLinkLocal()))
                      .map(group -> new SharedMacClients.Candidate(group, shared.namesOf(group))))
              .toList();
      shared
          .clients
          .candidateOf(client, candidates, atLast)
          .ifPresent(
              candidate -> {
                TrackedAddress any = candidate.addresses().get(0);
                shared.clients.remove(client);
                if (any.host().isUnplaced()) {
                  shared.onName(any.address, client.claims());
                } else {
                  any.host()
                      .onClaimsChanged(any.host().claims().withoutDhcp4().with(client.claims()));
                  any.host().wakeBy(timeline.now());
                }
              });
    }
  }

  /** With no probes, a machine that was there is taken to be there still. */
  private boolean isThere(SharedMac shared, LinkHost machine) {
    return !machine.addresses().isEmpty()
        && (!probing || machine.lastHeard() >= shared.askingSince());
  }

  private static boolean bothAnswered(
      SharedMac shared, List<TrackedAddress> group, LinkHost machine) {
    return group.stream()
            .anyMatch(
                tracked -> !tracked.address.isV4() && shared.ties.hasAnswered(tracked.address))
        && machine.addresses().stream()
            .anyMatch(own -> !own.address.isV4() && shared.ties.hasAnswered(own.address));
  }

  /** They are a known machine's with new addresses, unless that one has answered beside them. */
  private void placeByName(
      SharedMac shared, List<TrackedAddress> group, HostClaims claims, boolean atLast) {
    List<LinkHost> namesakes =
        shared.machines().stream().filter(machine -> machine.claims().sharesName(claims)).toList();
    if (!namesakes.isEmpty() && !atLast) {
      return;
    }
    LinkHost machine =
        namesakes.stream()
            .filter(known -> !(isThere(shared, known) && bothAnswered(shared, group, known)))
            .findFirst()
            .orElse(null);
    if (machine == null && shared.makeRoom()) {
      // Its number follows from its name, so that it is the same after every start.
      int number = Math.floorMod(claims.labels().get(0).text().hashCode(), HostId.LAST_MACHINE) + 1;
      while (shared.machine(number) != null) {
        number = number % HostId.LAST_MACHINE + 1;
      }
      machine = newMachine.apply(shared.first.mac, number);
      shared.add(machine);
    }
    if (machine != null) {
      give(shared, group, machine);
    }
  }

  /**
   * One machine can be found twice, by its lease and by its IPv6 addresses. Once both have its
   * name, they are made one.
   *
   * @return the one that is left with no address, if any
   */
  Optional<LinkHost> joinVersions(SharedMac shared) {
    for (LinkHost ipv4 : shared.machines()) {
      for (LinkHost ipv6 : shared.machines()) {
        if (hasOnly(ipv4, true)
            && hasOnly(ipv6, false)
            && ipv4.claims().sharesName(ipv6.claims())
            && !ipv4.claims().hasOtherIdentity(ipv6.claims())) {
          LinkHost kept = ipv6.machine == 0 ? ipv6 : ipv4;
          LinkHost emptied = ipv6.machine == 0 ? ipv4 : ipv6;
          kept.onEarlierClaims(emptied.claims());
          emptied.onClaimsChanged(HostClaims.NONE);
          give(shared, emptied.addresses(), kept);
          emptied.wakeBy(timeline.now());
          return Optional.of(emptied);
        }
      }
    }
    return Optional.empty();
  }

  private static boolean hasOnly(LinkHost machine, boolean ipv4) {
    return !machine.addresses().isEmpty()
        && machine.addresses().stream().allMatch(tracked -> tracked.address.isV4() == ipv4);
  }

  /** With no evidence of a second machine, all is the first one's. */
  void conclude(SharedMac shared) {
    LinkHost first = shared.first;
    List<HostClaims> clients =
        Lists.with(
            shared.clients.waiting().stream().map(DhcpClient::claims).toList(),
            first.claims().dhcp4());
    if (!shared.unplaced.linkLocals().isEmpty()
        && isThere(shared, first)
        && clients.stream().anyMatch(one -> clients.stream().anyMatch(one::hasOtherName))) {
      shared.onSeveralShown();
    }
    if (!shared.hasSeveral()) {
      give(shared, shared.unplaced.addresses(), first);
      shared.clients.passTo(first, timeline.now());
    }
  }

  private void give(SharedMac shared, List<TrackedAddress> addresses, LinkHost machine) {
    HostClaims claims = shared.namesOf(addresses);
    machine.onClaimsChanged(
        (machine.claims().isOtherClient(claims)
                ? machine.claims().withoutDhcp4()
                : machine.claims())
            .afterMessage(claims, true));
    for (TrackedAddress tracked : addresses) {
      shared.onPlaced(tracked);
      hosts.move(tracked, machine);
    }
    for (TrackedAddress tracked : addresses) {
      if (tracked.isConfirmed()) {
        machine.onHeard(Math.max(machine.lastHeard(), tracked.lastSeen()));
        onPlaced.accept(tracked);
        if (tracked.address.isLinkLocal()
            && tracked.lastDad() >= shared.askingSince() - 2 * AddressVerifier.DAD_MILLIS) {
          verifier.onRejoined(tracked);
        }
      }
    }
    machine.wakeBy(timeline.now());
  }
}
