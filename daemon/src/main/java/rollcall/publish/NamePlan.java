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
import rollcall.net.NameSource;
import rollcall.net.Owner;
import rollcall.zone.Entry;

/** Works out the one edit that takes a name from what the server holds toward its entry. */
final class NamePlan {
  /** What the plan comes to. */
  enum Verdict {
    /** The name is as it should be, or is not ours and not wanted. */
    SETTLED,
    /** It is wanted and is someone else's. */
    TAKEN,
    /** The edit claims a name in which we have nothing yet. */
    ENTER,
    /** The edit brings a name of ours up to date. */
    AMEND,
    /** The edit removes all that is ours, after which another host may enter. */
    VACATE
  }

  final Edit edit = new Edit();
  final Verdict verdict;

  /** The marker that the edit leaves. */
  @Nullable Marker marker;

  List<IpAddress> added = List.of();
  List<IpAddress> deleted = List.of();

  private final NameJob job;
  private final NameState seen;
  private final long ttl;
  private final Name name;
  private final Name markerName;
  private final List<IpAddress> own;
  private final boolean retime;

  NamePlan(NameJob job, @Nullable Entry entry, NameState seen, long ttl) {
    this.job = job;
    this.seen = seen;
    this.ttl = ttl;
    name = job.name;
    markerName = Marker.nameFor(name);
    Marker found = seen.markerSet().isEmpty() ? lostMarker() : seen.marker();
    own = found == null ? List.of() : seen.addresses().stream().filter(found::lists).toList();
    marker = found;
    retime = !job.timed && seen.markerSet().stream().anyMatch(record -> record.getTTL() != ttl);
    verdict = decide(entry, found);
  }

  /** What a marker that someone has deleted would have said, if that can be told. */
  private @Nullable Marker lostMarker() {
    Entry entry = job.entry;
    Dhcid dhcid = seen.dhcid();
    Marker written = job.written();
    if (written != null || !job.known || entry == null || dhcid == null || !dhcid.matches(entry)) {
      return written;
    }
    return Marker.of(
        Owner.of(entry.owners().get(0)),
        entry.source(),
        entry.addresses().stream().map(Marker::itemFor).toList());
  }

  private Verdict decide(@Nullable Entry entry, @Nullable Marker found) {
    if (found == null ? !seen.markerSet().isEmpty() : !job.mayChange(found)) {
      marker = null;
      return entry == null ? Verdict.SETTLED : Verdict.TAKEN;
    }
    if (seen.markerSet().isEmpty()) {
      edit.requireNo(markerName, Type.TXT);
    }
    if (found == null) {
      return entry == null || entry.isEmpty() ? Verdict.SETTLED : write(entry, null);
    }
    edit.requireExactly(seen.markerSet());
    boolean handover =
        entry != null
            && !job.isOwnedBy(found.owner())
            && Collections.disjoint(own, entry.addresses());
    if (entry == null || handover) {
      deleteAddresses(own);
      keepDhcid(
          isDhcidOurs(null, found) ? seen.dhcid() : null, seen.addresses().size() > own.size());
      deleteMarker();
      marker = null;
      return Verdict.VACATE;
    }
    return write(entry, found);
  }

  private Verdict write(Entry entry, @Nullable Marker found) {
    Dhcid dhcid = isDhcidOurs(entry, found) ? seen.dhcid() : null;
    boolean entering =
        own.isEmpty() && dhcid == null && (found == null || !entry.addresses().isEmpty());
    boolean consentGone =
        found != null && found.pinned() && !entry.pinned() && dhcid == null && !own.isEmpty();
    if (consentGone || (entering && job.inUse && (!entry.pinned() || seen.alias()))) {
      return Verdict.TAKEN;
    }
    boolean creating = entering && !job.inUse;
    List<IpAddress> present = creating ? List.of() : seen.addresses();
    added =
        entry.addresses().stream()
            .filter(address -> !present.contains(address) || (retime && own.contains(address)))
            .toList();
    if (creating) {
      requireVacant(found != null);
    } else if (own.isEmpty() && dhcid != null) {
      // RFC 4703, section 5.3.2.
      edit.requireExactly(List.of(dhcid.toRecord(name, ttl)));
    } else {
      // BIND skips an add beside a CNAME and still answers NOERROR.
      edit.requireNo(name, Type.CNAME);
    }
    deleteAddresses(own.stream().filter(address -> !entry.addresses().contains(address)).toList());
    added.forEach(address -> edit.add(aaaa(address)));
    boolean lost = found != null && found.listsAnyDhcid() && seen.dhcid() == null && !entering;
    boolean outdated =
        dhcid != null && !seen.hasA() && own.containsAll(present) && dhcid.isOutdated(entry);
    if (!entry.addresses().isEmpty() && (creating || lost || outdated)) {
      keepDhcid(dhcid, false);
      dhcid = Dhcid.preferred(entry);
      edit.add(dhcid.toRecord(name, ttl));
    } else if (!keepDhcid(dhcid, !added.isEmpty() || present.size() > deleted.size())) {
      dhcid = null;
    }
    List<String> written = new ArrayList<>();
    for (IpAddress address : entry.addresses()) {
      if (own.contains(address) || added.contains(address)) {
        written.add(Marker.itemFor(address));
      }
    }
    if (dhcid != null) {
      written.add(Marker.itemFor(dhcid));
    }
    mark(entry, found, written);
    if (!edit.changesAnything()) {
      return Verdict.SETTLED;
    }
    return creating ? Verdict.ENTER : Verdict.AMEND;
  }

  /** A name that we hold may have been given other records meanwhile, such as an SSHFP. */
  private void requireVacant(boolean held) {
    if (held) {
      IntStream.of(Type.A, Type.AAAA, Type.CNAME, Type.DHCID, Type.NS)
          .forEach(type -> edit.requireNo(name, type));
    } else {
      edit.requireUnused(name);
    }
  }

  private void mark(Entry entry, @Nullable Marker found, List<String> records) {
    boolean sameOwner = found != null && job.isOwnedBy(found.owner());
    Owner owner = found != null && sameOwner ? found.owner() : Owner.of(entry.owners().get(0));
    // Resolvers may know one name from different sources, which is nothing to mend.
    boolean asFound =
        found != null
            && found.pinned() == entry.pinned()
            && (entry.source() == NameSource.DNS || !job.changed);
    marker = Marker.of(owner, found != null && asFound ? found.source() : entry.source(), records);
    if (retime || !marker.equals(seen.marker())) {
      deleteMarker();
      edit.add(marker.toRecord(markerName, ttl));
    }
  }

  private boolean isDhcidOurs(@Nullable Entry entry, @Nullable Marker found) {
    Dhcid dhcid = seen.dhcid();
    return dhcid != null
        && ((found != null && found.records().contains(Marker.itemFor(dhcid)))
            || (entry != null && dhcid.matches(entry)));
  }

  /** RFC 4703, section 5.5: the DHCID goes with a name's last address. Says whether it stays. */
  private boolean keepDhcid(@Nullable Dhcid dhcid, boolean aaaaLeft) {
    if (dhcid == null || aaaaLeft || seen.hasA()) {
      return dhcid != null;
    }
    edit.requireNo(name, Type.A);
    edit.delete(dhcid.toRecord(name, ttl));
    return false;
  }

  private void deleteAddresses(List<IpAddress> addresses) {
    deleted = addresses;
    addresses.forEach(address -> edit.delete(aaaa(address)));
  }

  private void deleteMarker() {
    seen.markerSet().stream().filter(Marker::isMarker).forEach(edit::delete);
  }

  private Record aaaa(IpAddress address) {
    return new AAAARecord(name, DClass.IN, ttl, address.toBytes());
  }
}
