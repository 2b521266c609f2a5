package rollcall.publish;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import rollcall.net.IpAddress;
import rollcall.records.NameRecords;

/** Which of a name's A and AAAA records are added, deleted, kept or withheld. */
final class AddressChanges {
  static final AddressChanges NONE = new AddressChanges();

  final List<IpAddress> added = new ArrayList<>(2);
  final List<IpAddress> deleted = new ArrayList<>(0);

  /** Ours once the changes are made. */
  final List<IpAddress> own = new ArrayList<>(2);

  /** Those that the name has and that rollcall did not write. */
  final List<IpAddress> foreign = new ArrayList<>(0);

  Map<IpAddress, WithheldReason> withheld = Map.of();

  /** Whether the server would refuse a change that is due. */
  boolean anyBarred;

  private AddressChanges() {}

  /**
   * The changes that give a name the entry's addresses, or none of ours if there is no entry.
   *
   * @param present what the name has, of which the marker lists {@code marked}
   * @param fixTtl whether ours are to be written again, for their TTL
   */
  AddressChanges(
      @Nullable NameRecords entry,
      List<IpAddress> present,
      List<IpAddress> marked,
      WriteRules rules,
      boolean fixTtl) {
    List<IpAddress> wanted = entry == null ? List.of() : entry.addresses();
    for (IpAddress address : present) {
      boolean barred = rules.barred().contains(RecordKind.of(address));
      if (!marked.contains(address)) {
        foreign.add(address);
      } else if (wanted.contains(address) || barred) {
        own.add(address);
        anyBarred |= !wanted.contains(address);
      } else {
        deleted.add(address);
      }
    }
    for (IpAddress address : wanted) {
      boolean barred = rules.barred().contains(RecordKind.of(address));
      WithheldReason leases =
          entry != null && entry.leased().contains(address) ? rules.leases() : null;
      if (own.contains(address)) {
        if (fixTtl && !barred && !hasForeign(address.isV4())) {
          added.add(address);
        }
      } else if (foreign.contains(address)) {
        withhold(
            address,
            leases == WithheldReason.LEFT_TO_DHCP_SERVER
                ? WithheldReason.WRITTEN_BY_DHCP_SERVER
                : null);
      } else if (address.isV4() && hasForeign(true)) {
        withhold(address, WithheldReason.FOREIGN_A);
      } else if (leases != null) {
        withhold(address, leases);
      } else if (barred) {
        anyBarred = true;
        withhold(address, WithheldReason.REFUSED);
      } else {
        added.add(address);
        own.add(address);
      }
    }
  }

  /** No change at a name that has these addresses and is not rollcall's to write at. */
  static AddressChanges leftAlone(NameRecords entry, List<IpAddress> present) {
    AddressChanges changes = new AddressChanges();
    entry.addresses().stream()
        .filter(address -> !present.contains(address))
        .forEach(address -> changes.withhold(address, WithheldReason.NAME_LEFT_ALONE));
    return changes;
  }

  boolean hasForeign(boolean v4) {
    return !foreign.isEmpty() && foreign.stream().anyMatch(address -> address.isV4() == v4);
  }

  private void withhold(IpAddress address, @Nullable WithheldReason reason) {
    if (reason != null) {
      Map<IpAddress, WithheldReason> more = new HashMap<>(withheld);
      more.put(address, reason);
      withheld = Map.copyOf(more);
    }
  }
}
