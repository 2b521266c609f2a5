package rollcall.publish;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;
import rollcall.base.Lists;
import rollcall.net.IpAddress;
import rollcall.net.MacDigest;
import rollcall.net.NameSource;
import rollcall.records.DhcpGuardStyle;
import rollcall.records.NameRecords;

/** Works out the one edit that takes a name from what the server holds toward its entry. */
final class ForwardUpdatePlan {
  /** What the plan comes to. */
  enum Action {
    /** The name is as it should be, or is not ours and not wanted. */
    NONE,
    /** It is wanted and is someone else's. */
    TAKEN,
    /** The server would refuse what has to come next. */
    BARRED,
    /** The edit claims a name in which we have nothing yet. */
    CREATE,
    /** The edit brings a name of ours up to date. */
    UPDATE,
    /** The edit removes what is ours. Once the marker has gone too, another host may enter. */
    REMOVE
  }

  final NameUpdate update;
  final Action action;
  final WriteRules rules;

  /** The marker that the edit leaves. */
  @Nullable OwnershipMarker marker;

  AddressChanges addresses = AddressChanges.NONE;

  /** Whether the edit replaces a guard. */
  boolean correctsGuard;

  private boolean guardBarred;

  /**
   * The entry, if the edit makes a new name of all of it in the usual way. That spares a burst
   * working each marker out twice.
   */
  private @Nullable NameRecords createdWhole;

  private final ForwardNameState job;
  private final NameOnServer seen;
  private final Name name;
  private final List<IpAddress> own;
  private final boolean fixTtl;

  ForwardUpdatePlan(
      ForwardNameState job, @Nullable NameRecords entry, NameOnServer seen, WriteRules rules) {
    this.job = job;
    this.seen = seen;
    this.rules = rules;
    name = job.name;
    update = seen.markerAsRead();
    OwnershipMarker found = job.markerIn(seen, rules);
    own = found == null ? List.of() : Lists.filter(seen.addresses(), found::lists);
    marker = found;
    fixTtl =
        !job.ttlChecked && Lists.any(seen.markerSet(), record -> record.getTTL() != rules.ttl());
    Action due = decide(entry, found);
    action = Collections.disjoint(update.kinds(), rules.barred()) ? due : Action.BARRED;
  }

  /** Whether the plan is short of what it would be if the server refused nothing. */
  boolean isLimitedByPolicy() {
    return action == Action.BARRED || addresses.anyBarred || guardBarred;
  }

  /**
   * Whether the marker that the edit leaves is {@link OwnershipMarker#usualFor} the name's entry.
   */
  boolean leavesUsualMarker() {
    NameRecords entry = job.entry;
    return marker != null
        && entry != null
        && (entry.equals(createdWhole) || marker.equals(OwnershipMarker.usualFor(entry)));
  }

  private Action decide(@Nullable NameRecords entry, @Nullable OwnershipMarker found) {
    boolean unreadableMarker = found == null && !seen.markerSet().isEmpty();
    if (unreadableMarker || (found != null && !job.mayChange(found))) {
      marker = null;
      return entry == null ? Action.NONE : Action.TAKEN;
    }
    if (found == null) {
      return entry == null || entry.isEmpty() ? Action.NONE : write(entry, null);
    }
    return entry == null || (!job.isOwnedBy(found.owner()) && !isSameMachine(entry))
        ? remove(found)
        : write(entry, found);
  }

  /**
   * Whether another owner's records show that it is the entry's machine. IPv4 addresses pass on too
   * quickly to show that, and a DHCP server's A and guard keep the name for their own client.
   */
  private boolean isSameMachine(NameRecords entry) {
    boolean leasedToAnother =
        !seen.guards().isEmpty()
            && seen.guardOf(null, entry) == null
            && Lists.any(seen.addresses(), address -> address.isV4() && !own.contains(address));
    return !leasedToAnother
        && Lists.any(own, address -> !address.isV4() && entry.addresses().contains(address));
  }

  private Action remove(OwnershipMarker found) {
    writeAddresses(new AddressChanges(null, seen.addresses(), own, rules, false), false);
    if (addresses.anyBarred) {
      // The marker stays for as long as a record that it lists.
      return update.changesAnything() ? Action.REMOVE : Action.BARRED;
    }
    keepGuard(seen.guardOf(found, null));
    deleteMarker();
    marker = null;
    return Action.REMOVE;
  }

  private Action write(NameRecords entry, @Nullable OwnershipMarker found) {
    DhcpGuard guard = seen.guardOf(found, entry);
    // A marker alone only holds the name: an address needs the same checks as at a new one.
    boolean firstRecords =
        own.isEmpty() && guard == null && (found == null || !entry.addresses().isEmpty());
    // A pin is the admin's consent to share a name that was made by hand, but not a CNAME's.
    // Nor that of a public name with an AAAA, whose clients would reach either machine by chance.
    boolean consent =
        entry.pinned() && !seen.alias() && !(entry.isPublic() && seen.hasForeignAaaa());
    boolean sharedByA = guard == null && !consent && seen.hasAOf(entry);
    if (firstRecords && job.inUse && !consent && !entry.isPublic() && seen.hasAaaaOf(entry)) {
      addresses = AddressChanges.leftAlone(entry, seen.addresses());
      return Action.NONE;
    }
    if (!consent
        && !sharedByA
        && ((firstRecords && job.inUse) || (guard == null && isNoLongerShared(entry, found)))) {
      return Action.TAKEN;
    }
    boolean creating = firstRecords && !job.inUse;
    // What answered for a name that is still to be created was a wildcard.
    AddressChanges changes =
        new AddressChanges(entry, creating ? List.of() : seen.addresses(), own, rules, fixTtl);
    if (creating && changes.added.isEmpty() && !entry.addresses().isEmpty()) {
      // With all its addresses withheld, the name stays free for a DHCP server.
      addresses = changes;
      if (found != null) {
        mark(entry, found, null);
      }
      return update.changesAnything() ? Action.UPDATE : Action.NONE;
    }
    if (creating) {
      requireUnused(found != null);
    } else if (own.isEmpty() && guard != null) {
      // RFC 4703, section 5.3.2.
      update.requireExactly(seen.set(guard.type()));
    } else if (own.isEmpty() && sharedByA) {
      update.requireExactly(seen.set(Type.A));
    } else {
      // BIND skips an add beside a CNAME and still answers NOERROR.
      update.requireNo(name, Type.CNAME);
    }
    writeAddresses(changes, creating);
    boolean guardMissing =
        creating
            || (seen.guards().isEmpty()
                && !firstRecords
                && found != null
                && (found.listsAnyGuard() || (!entry.pinned() && changes.foreign.isEmpty())));
    mark(entry, found, writeGuard(entry, guard, guardMissing));
    if (creating && guardBarred && entry.source() == NameSource.DHCP) {
      // Without its guard the DHCP server would give up on the name, so it has to come first.
      return Action.BARRED;
    }
    if (!update.changesAnything()) {
      return Action.NONE;
    }
    if (creating
        && found == null
        && rules.guardStyle() == DhcpGuardStyle.DHCID
        && !entry.addresses().isEmpty()
        && changes.own.equals(entry.addresses())) {
      createdWhole = entry;
    }
    return creating ? Action.CREATE : Action.UPDATE;
  }

  /** Whether our addresses stand beside others' by a pin or an A that is the host's no more. */
  private boolean isNoLongerShared(NameRecords entry, @Nullable OwnershipMarker found) {
    if (found == null || own.isEmpty() || entry.pinned()) {
      return false;
    }
    return found.pinned()
        || (!found.listsAnyGuard()
            && Lists.any(entry.addresses(), IpAddress::isV4)
            && Lists.any(seen.addresses(), address -> address.isV4() && !own.contains(address)));
  }

  private void writeAddresses(AddressChanges changes, boolean creating) {
    addresses = changes;
    if (!creating && Lists.any(changes.added, IpAddress::isV4)) {
      // A DHCP server's A that comes in between must not be doubled.
      requireAsRead(Type.A);
    }
    changes.deleted.forEach(address -> update.delete(address.recordAt(name, 0)));
    for (IpAddress address : changes.added) {
      update.add(
          address.recordAt(
              name, changes.hasForeign(address.isV4()) ? ttlOf(Type.AAAA) : rules.ttl()));
    }
  }

  /** Adds, replaces, keeps or deletes the host's guard, and returns the one that it then has. */
  private @Nullable DhcpGuard writeGuard(
      NameRecords entry, @Nullable DhcpGuard present, boolean missing) {
    if (entry.isPublic()) {
      // It has one only if it was the host's name on the LAN before.
      if (present != null && addresses.foreign.isEmpty() && !isBarred(present)) {
        deleteGuard(present);
      }
      return null;
    }
    if (addresses.own.isEmpty()
        || !(missing || (present != null && isReplaceable(present, entry)))) {
      return keepGuard(present) ? present : null;
    }
    DhcpGuard preferred = DhcpGuard.preferred(entry, rules.guardStyle());
    if (present != null && (isBarred(preferred) || isBarred(present))) {
      return present;
    }
    if (preferred.kind() == RecordKind.TXT_GUARD && isBarred(preferred)) {
      preferred = DhcpGuard.preferred(entry, DhcpGuardStyle.DHCID);
    }
    if (present != null) {
      correctsGuard = true;
      deleteGuard(present);
    }
    update.add(
        preferred.toRecord(
            name,
            present != null && present.type() == preferred.type()
                ? rules.ttl()
                : ttlOf(preferred.type())));
    return preferred;
  }

  /**
   * A DHCP server that has written beside a guard relies on it as it is. One of the server's own
   * goes only when it is for an identifier that the host has dropped: the server would have deleted
   * it but for our records, and it would now keep the host from its A.
   */
  private boolean isReplaceable(DhcpGuard guard, NameRecords entry) {
    if (!addresses.foreign.isEmpty() || job.guardCorrected) {
      return false;
    }
    return rules.serverGuard()
        ? entry.dhcp().v4() != null && !guard.matches(entry)
        : guard.isOutdated(entry, rules.guardStyle());
  }

  private boolean isBarred(DhcpGuard guard) {
    boolean barred = rules.barred().contains(guard.kind());
    guardBarred |= barred;
    return barred;
  }

  /** RFC 4703, section 5.5: the guard goes with a name's last address. Says whether it stays. */
  private boolean keepGuard(@Nullable DhcpGuard guard) {
    if (guard == null
        || !addresses.own.isEmpty()
        || !addresses.foreign.isEmpty()
        || isBarred(guard)) {
      return guard != null;
    }
    deleteGuard(guard);
    return false;
  }

  private void deleteGuard(DhcpGuard guard) {
    if (!Lists.any(addresses.added, IpAddress::isV4)) {
      requireAsRead(Type.A);
    }
    update.delete(guard.toRecord(name, 0));
  }

  private void requireAsRead(int type) {
    List<Record> set = seen.set(type);
    if (set.isEmpty()) {
      update.requireNo(name, type);
    }
    update.requireExactly(set);
  }

  /** A server gives a whole set the TTL of the record that joins it (RFC 2181, section 5.2). */
  private long ttlOf(int type) {
    return seen.records().isEmpty()
        ? rules.ttl()
        : seen.set(type).stream().mapToLong(Record::getTTL).findFirst().orElse(rules.ttl());
  }

  /** A name that we hold may have been given other records meanwhile, such as an SSHFP. */
  private void requireUnused(boolean held) {
    if (held) {
      IntStream.of(Type.A, Type.AAAA, Type.CNAME, Type.DHCID, Type.NS)
          .forEach(type -> update.requireNo(name, type));
    } else {
      update.requireUnused(name);
    }
  }

  private void mark(NameRecords entry, @Nullable OwnershipMarker found, @Nullable DhcpGuard guard) {
    List<String> records = new ArrayList<>();
    addresses.own.forEach(address -> records.add(OwnershipMarker.itemFor(address)));
    if (guard != null) {
      records.add(OwnershipMarker.itemFor(guard));
    }
    boolean sameOwner = found != null && job.isOwnedBy(found.owner());
    MacDigest owner =
        found != null && sameOwner ? found.owner() : MacDigest.of(entry.owners().get(0));
    records.addAll(OwnershipMarker.itemsAbout(entry, owner));
    // Resolvers may know one name from different sources, which is nothing to repair.
    boolean asFound =
        found != null
            && found.pinned() == entry.pinned()
            && (entry.source() == NameSource.DNS || !job.changed);
    marker =
        OwnershipMarker.of(
            owner, found != null && asFound ? found.source() : entry.source(), records);
    if (fixTtl || !marker.equals(seen.marker())) {
      deleteMarker();
      update.add(marker.toRecord(seen.markerName(), rules.ttl()));
    }
  }

  private void deleteMarker() {
    Lists.filter(seen.markerSet(), OwnershipMarker::isMarker).forEach(update::delete);
  }
}
