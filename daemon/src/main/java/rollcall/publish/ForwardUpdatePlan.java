package rollcall.publish;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;
import rollcall.net.IpAddress;
import rollcall.net.MacDigest;
import rollcall.net.NameSource;
import rollcall.records.NameRecords;

/** Works out the one edit that takes a name from what the server holds toward its entry. */
final class ForwardUpdatePlan {
  /** What the plan comes to. */
  enum Action {
    /** The name is as it should be, or is not ours and not wanted. */
    NONE,
    /** It is wanted and is someone else's. */
    TAKEN,
    /** The edit claims a name in which we have nothing yet. */
    CREATE,
    /** The edit brings a name of ours up to date. */
    UPDATE,
    /** The edit removes all that is ours, after which another host may enter. */
    REMOVE
  }

  final NameUpdate update = new NameUpdate();
  final Action action;

  /** The marker that the edit leaves. */
  @Nullable OwnershipMarker marker;

  List<IpAddress> added = List.of();
  List<IpAddress> deleted = List.of();

  private final ForwardNameState job;
  private final NameOnServer seen;
  private final long ttl;
  private final Name name;
  private final Name markerName;
  private final List<IpAddress> own;
  private final boolean fixTtl;

  ForwardUpdatePlan(
      ForwardNameState job, @Nullable NameRecords entry, NameOnServer seen, long ttl) {
    this.job = job;
    this.seen = seen;
    this.ttl = ttl;
    name = job.name;
    markerName = OwnershipMarker.nameFor(name);
    OwnershipMarker found = seen.markerSet().isEmpty() ? lostMarker() : seen.marker();
    own = found == null ? List.of() : seen.addresses().stream().filter(found::lists).toList();
    marker = found;
    fixTtl =
        !job.ttlChecked && seen.markerSet().stream().anyMatch(record -> record.getTTL() != ttl);
    action = decide(entry, found);
  }

  /** What a marker that someone has deleted would have said, if that can be told. */
  private @Nullable OwnershipMarker lostMarker() {
    NameRecords entry = job.entry;
    Dhcid dhcid = seen.dhcid();
    OwnershipMarker written = job.written();
    if (written != null || !job.known || entry == null || dhcid == null || !dhcid.matches(entry)) {
      return written;
    }
    return OwnershipMarker.of(
        MacDigest.of(entry.owners().get(0)),
        entry.source(),
        entry.addresses().stream().map(OwnershipMarker::itemFor).toList());
  }

  private Action decide(@Nullable NameRecords entry, @Nullable OwnershipMarker found) {
    boolean unreadableMarker = found == null && !seen.markerSet().isEmpty();
    if (unreadableMarker || (found != null && !job.mayChange(found))) {
      marker = null;
      return entry == null ? Action.NONE : Action.TAKEN;
    }
    if (seen.markerSet().isEmpty()) {
      update.requireNo(markerName, Type.TXT);
    }
    if (found == null) {
      return entry == null || entry.isEmpty() ? Action.NONE : write(entry, null);
    }
    update.requireExactly(seen.markerSet());
    // Records of another owner go first, unless they show that it is the same machine.
    boolean ownerChanges =
        entry != null
            && !job.isOwnedBy(found.owner())
            && Collections.disjoint(own, entry.addresses());
    if (entry == null || ownerChanges) {
      deleteAddresses(own);
      keepDhcid(
          isDhcidOurs(null, found) ? seen.dhcid() : null, seen.addresses().size() > own.size());
      deleteMarker();
      marker = null;
      return Action.REMOVE;
    }
    return write(entry, found);
  }

  private Action write(NameRecords entry, @Nullable OwnershipMarker found) {
    Dhcid dhcid = isDhcidOurs(entry, found) ? seen.dhcid() : null;
    // A marker alone only holds the name: an address needs the same checks as at a new one.
    boolean firstRecords =
        own.isEmpty() && dhcid == null && (found == null || !entry.addresses().isEmpty());
    // A pin is the admin's consent to share a name that was made by hand, but not a CNAME's.
    boolean mayShare = entry.pinned() && !seen.alias();
    boolean sharedByFormerPin =
        found != null && found.pinned() && !entry.pinned() && dhcid == null && !own.isEmpty();
    if (sharedByFormerPin || (firstRecords && job.inUse && !mayShare)) {
      return Action.TAKEN;
    }
    boolean creating = firstRecords && !job.inUse;
    if (creating) {
      requireUnused(found != null);
    } else if (own.isEmpty() && dhcid != null) {
      // RFC 4703, section 5.3.2.
      update.requireExactly(List.of(dhcid.toRecord(name, ttl)));
    } else {
      // BIND skips an add beside a CNAME and still answers NOERROR.
      update.requireNo(name, Type.CNAME);
    }
    // What answered for a name that is still to be created was a wildcard.
    List<IpAddress> present = creating ? List.of() : seen.addresses();
    writeAddresses(entry, present);
    boolean dhcidDeleted =
        found != null && found.listsAnyDhcid() && seen.dhcid() == null && !firstRecords;
    mark(entry, found, writeDhcid(entry, dhcid, present, creating || dhcidDeleted));
    if (!update.changesAnything()) {
      return Action.NONE;
    }
    return creating ? Action.CREATE : Action.UPDATE;
  }

  private void writeAddresses(NameRecords entry, List<IpAddress> present) {
    deleteAddresses(own.stream().filter(address -> !entry.addresses().contains(address)).toList());
    added =
        entry.addresses().stream()
            .filter(address -> !present.contains(address) || (fixTtl && own.contains(address)))
            .toList();
    added.forEach(address -> update.add(aaaa(address)));
  }

  /** Adds, replaces, keeps or deletes our DHCID, and returns the one that the name then has. */
  private @Nullable Dhcid writeDhcid(
      NameRecords entry, @Nullable Dhcid ours, List<IpAddress> present, boolean missing) {
    // A DHCP server that has written beside it relies on it as it is.
    boolean usedByOthers = seen.hasA() || !own.containsAll(present);
    boolean replaceable = ours != null && !usedByOthers && ours.isOutdated(entry);
    if (!entry.addresses().isEmpty() && (missing || replaceable)) {
      keepDhcid(ours, false);
      Dhcid preferred = Dhcid.preferred(entry);
      update.add(preferred.toRecord(name, ttl));
      return preferred;
    }
    boolean aaaaLeft = !added.isEmpty() || present.size() > deleted.size();
    return keepDhcid(ours, aaaaLeft) ? ours : null;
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

  private void mark(NameRecords entry, @Nullable OwnershipMarker found, @Nullable Dhcid dhcid) {
    List<String> records = new ArrayList<>();
    for (IpAddress address : entry.addresses()) {
      if (own.contains(address) || added.contains(address)) {
        records.add(OwnershipMarker.itemFor(address));
      }
    }
    if (dhcid != null) {
      records.add(OwnershipMarker.itemFor(dhcid));
    }
    boolean sameOwner = found != null && job.isOwnedBy(found.owner());
    MacDigest owner =
        found != null && sameOwner ? found.owner() : MacDigest.of(entry.owners().get(0));
    records.addAll(OwnershipMarker.cardItems(entry, owner));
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
      update.add(marker.toRecord(markerName, ttl));
    }
  }

  private boolean isDhcidOurs(@Nullable NameRecords entry, @Nullable OwnershipMarker found) {
    Dhcid dhcid = seen.dhcid();
    return dhcid != null
        && ((found != null && found.records().contains(OwnershipMarker.itemFor(dhcid)))
            || (entry != null && dhcid.matches(entry)));
  }

  /** RFC 4703, section 5.5: the DHCID goes with a name's last address. Says whether it stays. */
  private boolean keepDhcid(@Nullable Dhcid dhcid, boolean aaaaLeft) {
    if (dhcid == null || aaaaLeft || seen.hasA()) {
      return dhcid != null;
    }
    update.requireNo(name, Type.A);
    update.delete(dhcid.toRecord(name, ttl));
    return false;
  }

  private void deleteAddresses(List<IpAddress> addresses) {
    deleted = addresses;
    addresses.forEach(address -> update.delete(aaaa(address)));
  }

  private void deleteMarker() {
    seen.markerSet().stream().filter(OwnershipMarker::isMarker).forEach(update::delete);
  }

  private Record aaaa(IpAddress address) {
    return new AAAARecord(name, DClass.IN, ttl, address.toBytes());
  }
}
