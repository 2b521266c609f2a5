package rollcall.publish;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.MacDigest;
import rollcall.records.NameRecords;

/** A name that the table has, or that may still be in DNS. */
final class ForwardNameState {
  final Name name;
  @Nullable NameRecords entry;

  /** Its {@link #journaledOwners}, of which nearly every name has just one. */
  private long lastJournaled;

  private @Nullable List<MacDigest> earlierJournaled;

  /** Whether it is believed absent, so that it can be written without a read. */
  boolean assumedAbsent = true;

  /** Whether the Resolver knows of its marker, by having written it or been told. */
  boolean known;

  /** Whether the server has said that it is in use. A read cannot tell that from a wildcard. */
  boolean inUse;

  /** Whether DNS was last seen to agree with the entry. */
  boolean inSync;

  /** A pin takes a name from another pin only once, or two Resolvers would never stop. */
  boolean tookOver;

  /** Whether its records have been compared with the configured TTL in this run. */
  boolean ttlChecked;

  /**
   * What {@link #written} gives: a marker, or the entry whose usual one it is, which takes no room
   * of its own.
   */
  private @Nullable Object written;

  /** Whether the entry has changed since DNS last agreed with it, and in which addresses. */
  boolean changed;

  List<IpAddress> changedAddresses = List.of();

  /** When DNS was first seen to differ from the entry. */
  long differsSince = Timeline.NEVER;

  /** When the address that it has just gained was first seen. */
  long newAddressSeenAt = Timeline.NEVER;

  @Nullable OwnershipMarker lastSent;

  /** How many tries in a row have met something other than what was read. */
  int conflicts;

  /** A guard is corrected once for each cause, or Resolvers that disagree would never stop. */
  boolean guardCorrected;

  /** Whether the server would refuse its next edit. Any thread may read it. */
  volatile boolean barred;

  /**
   * The addresses that the name was last known to have or to do without. Any thread may read it.
   */
  volatile List<IpAddress> confirmed = List.of();

  /** Those of its addresses for which nothing is written. Any thread may read it. */
  volatile Map<IpAddress, WithheldReason> withheld = Map.of();

  ForwardNameState(Name name) {
    this.name = name;
  }

  /** Notes a change from one entry to the present one. */
  void changedFrom(@Nullable NameRecords before) {
    List<IpAddress> old = before == null ? List.of() : before.addresses();
    List<IpAddress> now = entry == null ? List.of() : entry.addresses();
    changed = true;
    // Which of them to forget matters little: any other change is made too, a few seconds later.
    changedAddresses =
        changedAddresses.isEmpty() && old.isEmpty()
            ? now
            : Stream.concat(
                    Stream.concat(old.stream(), now.stream())
                        .filter(address -> old.contains(address) != now.contains(address)),
                    changedAddresses.stream())
                .distinct()
                .limit(256)
                .toList();
  }

  /** The owners whose marker on it is ours to change, as the journal has them. */
  List<MacDigest> journaledOwners() {
    return earlierJournaled == null
        ? List.of()
        : Lists.with(earlierJournaled, new MacDigest(lastJournaled));
  }

  void addJournaledOwner(MacDigest owner) {
    earlierJournaled = journaledOwners();
    lastJournaled = owner.digest();
  }

  void clearJournaledOwners() {
    earlierJournaled = null;
  }

  /** The marker that it had when last settled, which stands in for one that has been lost. */
  @Nullable OwnershipMarker written() {
    return written instanceof NameRecords usual
        ? OwnershipMarker.usualFor(usual)
        : (OwnershipMarker) written;
  }

  void wrote(ForwardUpdatePlan plan) {
    written = plan.leavesUsualMarker() ? entry : plan.marker;
  }

  /** DNS agrees with the entry, but for what is withheld. Says whether that is new. */
  boolean onInSync(ForwardUpdatePlan plan) {
    Map<IpAddress, WithheldReason> notWritten = plan.addresses.withheld;
    boolean news = !inSync || !notWritten.equals(withheld);
    inSync = true;
    known = plan.marker != null;
    wrote(plan);
    lastSent = null;
    conflicts = 0;
    barred = false;
    withheld = notWritten;
    confirmed = entry == null ? List.of() : entry.addresses();
    // An address that waits is still a change that its Agent has reported.
    if (!notWritten.containsValue(WithheldReason.WAITING_FOR_DHCP_SERVER)) {
      changed = false;
      changedAddresses = List.of();
    }
    return news;
  }

  /** The marker that was read or, if someone has deleted it, what it would have said. */
  @Nullable OwnershipMarker markerIn(NameOnServer seen, WriteRules rules) {
    if (!seen.markerSet().isEmpty()) {
      return seen.marker();
    }
    NameRecords current = entry;
    DhcpGuard guard = written == null && known ? seen.guardOf(null, current) : null;
    if (current == null || guard == null) {
      return written();
    }
    // A DHCP server's A looks like ours but for its TTL.
    boolean ownA =
        !rules.serverGuard()
            && seen.set(Type.A).stream().allMatch(record -> record.getTTL() == rules.ttl());
    List<String> items = new ArrayList<>();
    current.addresses().stream()
        .filter(address -> ownA || !address.isV4())
        .forEach(address -> items.add(OwnershipMarker.itemFor(address)));
    if (ownA) {
      items.add(OwnershipMarker.itemFor(guard));
    }
    return OwnershipMarker.of(MacDigest.of(current.owners().get(0)), current.source(), items);
  }

  /** Whether the Resolver has yet to hear of this marker. */
  boolean isUnknownMarker(OwnershipMarker marker) {
    return !(known && journaledOwners().contains(marker.owner())) && !marker.equals(lastSent);
  }

  boolean isPublic() {
    return entry != null && entry.isPublic();
  }

  boolean isOwnedBy(MacDigest owner) {
    return entry != null && Lists.any(entry.owners(), mac -> MacDigest.of(mac).equals(owner));
  }

  boolean mayChange(OwnershipMarker marker) {
    return journaledOwners().contains(marker.owner())
        || isOwnedBy(marker.owner())
        || (entry != null && entry.pinned() && !entry.isPublic() && !(marker.pinned() && tookOver));
  }
}
