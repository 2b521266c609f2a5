package rollcall.publish;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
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
  int conflicts;
  boolean warned;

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

  void wrote(@Nullable OwnershipMarker marker) {
    written =
        marker != null && entry != null && marker.equals(OwnershipMarker.usualFor(entry))
            ? entry
            : marker;
  }

  /** Whether the Resolver has yet to hear of this marker. */
  boolean isUnknownMarker(OwnershipMarker marker) {
    return !(known && journaledOwners().contains(marker.owner())) && !marker.equals(lastSent);
  }

  boolean isOwnedBy(MacDigest owner) {
    return entry != null
        && entry.owners().stream().anyMatch(mac -> MacDigest.of(mac).equals(owner));
  }

  boolean mayChange(OwnershipMarker marker) {
    return journaledOwners().contains(marker.owner())
        || isOwnedBy(marker.owner())
        || (entry != null && entry.pinned() && !(marker.pinned() && tookOver));
  }
}
