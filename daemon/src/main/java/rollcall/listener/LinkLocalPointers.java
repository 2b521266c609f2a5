package rollcall.listener;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.base.Lists;
import rollcall.net.IpAddress;
import rollcall.records.NameRecords;

/**
 * The names of link-local addresses. Hosts on different links may have the same one, which then
 * names neither. One thread changes it; any number may ask.
 */
final class LinkLocalPointers {

  private final Map<IpAddress, List<Name>> holders = new HashMap<>();
  private final Map<IpAddress, Name> pointers;

  /** Keeps its answers in a zone's table of PTRs. */
  LinkLocalPointers(Map<IpAddress, Name> pointers) {
    this.pointers = pointers;
  }

  /** A name's records have changed; null stands for none. */
  void update(Name name, @Nullable NameRecords before, @Nullable NameRecords after) {
    List<IpAddress> old = before == null ? List.of() : before.linkLocalPointers();
    List<IpAddress> now = after == null ? List.of() : after.linkLocalPointers();
    for (IpAddress address : now) {
      if (!old.contains(address)) {
        set(address, Lists.with(holders.getOrDefault(address, List.of()), name));
      }
    }
    for (IpAddress address : old) {
      if (!now.contains(address)) {
        set(
            address,
            holders.getOrDefault(address, List.of()).stream()
                .filter(other -> !other.equals(name))
                .toList());
      }
    }
  }

  private void set(IpAddress address, List<Name> names) {
    holders.compute(address, (same, old) -> names.isEmpty() ? null : names);
    pointers.compute(address, (same, old) -> names.size() == 1 ? names.get(0) : null);
  }
}
