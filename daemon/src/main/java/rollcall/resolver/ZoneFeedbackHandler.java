package rollcall.resolver;

import java.util.Collections;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;
import rollcall.base.Lists;
import rollcall.net.HostLabel;
import rollcall.net.MacDigest;
import rollcall.records.MarkedName;
import rollcall.records.NameRecords;
import rollcall.records.WantedName;
import rollcall.records.WriteAheadEntry;
import rollcall.records.ZoneFeedback;
import rollcall.report.AddressEvidence;
import rollcall.report.AgentCommand;
import rollcall.report.ClaimSource;
import rollcall.report.ConfirmedAddress;

/** Brings the table into line with what the DNS server has shown. */
final class ZoneFeedbackHandler implements ZoneFeedback {
  private static final Logger LOG = LoggerFactory.getLogger(Resolver.class);

  private final HostTable table;
  private final AdminOperations admin;

  ZoneFeedbackHandler(HostTable table, AdminOperations admin) {
    this.table = table;
    this.admin = admin;
  }

  @Override
  public Set<Name> onMarkersFound(List<MarkedName> names) {
    Set<Name> known = new HashSet<>();
    for (MarkedName marked : names) {
      for (MacDigest card : Lists.with(marked.otherCards(), marked.owner())) {
        Host host = machineOf(card, marked);
        // A host that is away may have its public name from another site by now.
        if (host != null
            && (!marked.isPublic()
                || host.isOnline()
                || table.policy.publicNames().contains(marked.name()))) {
          known.add(marked.name());
          if (!marked.otherCards().isEmpty()) {
            host.onListedAsCardOf(marked.owner());
          }
          recover(host, card.equals(marked.owner()) ? marked : marked.withoutAddresses());
          table.review(host, "taken back from the zone");
        }
      }
    }
    table.commit();
    return known;
  }

  /**
   * The machines behind one MAC have the same digest, so a marker is that one's whose name or
   * address it has.
   */
  private @Nullable Host machineOf(MacDigest card, MarkedName marked) {
    List<Host> machines = table.machines(card);
    boolean alone =
        machines.size() == 1
            && machines.get(0).id.isFirst()
            && machines.get(0).presences().stream()
                .flatMap(presence -> presence.addresses().stream())
                .noneMatch(seen -> seen.evidence() == AddressEvidence.UNCLEAR_OWNER);
    if (alone) {
      return machines.get(0);
    }
    return machines.stream()
        .filter(
            host ->
                HostLabel.firstOf(marked.name())
                    .filter(label -> table.allocator.requests(host, label))
                    .isPresent())
        .findFirst()
        .or(
            () ->
                machines.stream()
                    .filter(
                        host ->
                            !Collections.disjoint(host.registeredAddresses(), marked.addresses()))
                    .findFirst())
        .orElse(null);
  }

  @Override
  public void onNamesTaken(List<NameRecords> entries) {
    for (NameRecords entry : entries) {
      if (table.allocator.holders(entry.name()).stream()
          .anyMatch(assignment -> entry.owners().contains(assignment.host.mac()))) {
        LOG.info(
            "{} is taken in DNS, so {} gets another name",
            entry.name().toString(true),
            entry.owners().get(0));
        table.allocator.onTakenInDns(entry.name());
      }
    }
    table.commit();
  }

  @Override
  public void onWantedNamesChecked(List<WantedName> names) {
    for (WantedName name : names) {
      NameRecords entry = name.entry();
      for (NameAssignment assignment : List.copyOf(table.allocator.holders(entry.name()))) {
        HostLabel wanted = assignment.requested().label();
        if (!entry.owners().contains(assignment.host.mac()) || !wanted.equals(entry.wanted())) {
          continue;
        }
        if (name.free()) {
          table.allocator.onFreeInDns(assignment);
        } else {
          assignment.onTakenInDns(wanted);
        }
      }
    }
    table.commit();
  }

  /**
   * Another Resolver may remember another of the host's names, and then the zone judges: of the
   * claims that an Agent stands by, the one found there goes first, and a claim that none does
   * gives way.
   */
  private static void preferClaimInZone(Host host, HostLabel found) {
    Map<ClaimSource, String> kept = new EnumMap<>(ClaimSource.class);
    host.claims()
        .forEach(
            (claimSource, claim) -> {
              List<String> current =
                  host.presences().stream()
                      .filter(presence -> !presence.isGone())
                      .flatMap(
                          presence -> Stream.ofNullable(presence.latestClaims().get(claimSource)))
                      .toList();
              Stream.concat(Stream.of(claim), current.stream())
                  .filter(
                      name ->
                          HostLabel.clean(name)
                              .filter(label -> NameSelector.isFormOf(found, label))
                              .isPresent())
                  .findFirst()
                  .or(() -> Optional.of(claim).filter(current::contains))
                  .or(() -> current.stream().findFirst())
                  .ifPresent(name -> kept.put(claimSource, name));
            });
    host.onClaimsChanged(Map.copyOf(kept));
  }

  /** The marked addresses count as the host's until its Agent has asked for them. */
  private void recover(Host host, MarkedName marked) {
    Optional<HostLabel> label =
        marked.isPublic() ? Optional.empty() : HostLabel.firstOf(marked.name());
    if (label.isPresent()
        && marked.provesPin()
        && host.id.isFirst()
        && table.pins.of(host.id) == null) {
      Pin pin = new Pin(label.get(), List.of(host.mac()), List.of(), false);
      if (table.pins.add(host.mac(), pin)) {
        table.pinChanged(host.mac(), Optional.of(pin));
      }
    }
    if (label.isPresent() && !table.policy.agents().isEmpty() && marked.provesName()) {
      preferClaimInZone(host, label.get());
    }
    label.ifPresent(present -> table.allocator.recover(host, marked, present));
    for (HostOnLink presence : host.presences()) {
      List<ConfirmedAddress> missing =
          marked.addresses().stream()
              .filter(
                  address ->
                      !presence.isGone()
                          && !address.isLinkLocal()
                          && table.rules.isOnLink(presence.linkId, address)
                          && table.addressOwners.owner(address) == null
                          && presence.addresses().stream()
                              .noneMatch(seen -> seen.address().equals(address)))
              .map(
                  address ->
                      new ConfirmedAddress(
                          address, address.isV4() ? AddressEvidence.STATIC : AddressEvidence.NONE))
              .toList();
      if (!missing.isEmpty()) {
        presence.onAddressesChanged(
            Stream.concat(presence.addresses().stream(), missing.stream()).toList());
        table.commands.send(
            presence.linkId,
            new AgentCommand.RestoreHost(
                presence.linkId.link(), host.id, missing, host.claims(), host.dhcp()));
      }
    }
  }

  @Override
  public boolean onAdminChange(WriteAheadEntry.AdminChange change) {
    return admin.applyReplicated(change);
  }
}
