package rollcall.publish;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;
import rollcall.net.HostLabel;
import rollcall.net.MacDigest;
import rollcall.records.NameRecords;
import rollcall.records.WantedName;

/** Looks again at the names that numbered hosts want, which may have become free in DNS. */
final class WantedNameAudit {
  private final ZoneClient zone;
  private final BarredRecords barred;

  /** What was found of each name in this round, as many hosts may want the same. */
  private final Map<Name, Boolean> unused = new HashMap<>();

  private final Map<Name, Boolean> refused = new HashMap<>();

  private WantedNameAudit(ZoneClient zone, BarredRecords barred) {
    this.zone = zone;
    this.barred = barred;
  }

  /**
   * Checks the name that each of these wants in place of its number. One that is in the table, or
   * is another host's in DNS, gets no verdict.
   */
  static List<WantedName> run(
      ZoneClient zone, BarredRecords barred, Set<ForwardNameState> jobs, Predicate<Name> inTable)
      throws RetryLaterException {
    Map<NameRecords, Name> wanted = new LinkedHashMap<>();
    for (ForwardNameState job : jobs) {
      NameRecords entry = job.entry;
      HostLabel label = entry == null ? null : entry.wanted();
      if (entry != null && label != null && !inTable.test(label.in(zone.base))) {
        wanted.put(entry, label.in(zone.base));
      }
    }
    return wanted.isEmpty() ? List.of() : new WantedNameAudit(zone, barred).check(wanted);
  }

  private List<WantedName> check(Map<NameRecords, Name> wanted) throws RetryLaterException {

    Map<Name, NameOnServer> states = new HashMap<>();
    NameOnServer.read(zone, wanted.values().stream().distinct().toList())
        .forEach(state -> states.put(state.name(), state));
    Message anyName = zone.ask(List.of(ZoneClient.question(zone.anyName(), Type.AAAA))).get(0);
    List<WantedName> verdicts = new ArrayList<>();
    for (Map.Entry<NameRecords, Name> each : wanted.entrySet()) {
      NameOnServer seen = requireNonNull(states.get(each.getValue()));
      NameRecords entry = each.getKey().withName(seen.name());
      OwnershipMarker marker = seen.marker();
      if (seen.markerSet().isEmpty()
          || (marker != null
              && entry.owners().stream().map(MacDigest::of).anyMatch(marker.owner()::equals))) {
        boolean free =
            (isTheHosts(seen, entry)
                    || ((!seen.exists() || NameOnServer.exists(anyName)) && isUnused(seen)))
                && !isRefused(seen.name());
        verdicts.add(new WantedName(each.getKey(), free));
      }
    }
    // While the zone is frozen, nothing is known of its policy and no host could move.
    return verdicts.stream().noneMatch(WantedName::free) || zone.takesUpdates()
        ? verdicts
        : List.of();
  }

  /** Whether the host would be let in beside what the name has, by what the primary holds. */
  private boolean isTheHosts(NameOnServer seen, NameRecords entry) throws RetryLaterException {
    NameUpdate asRead = seen.markerAsRead();
    DhcpGuard guard = seen.guardOf(seen.marker(), entry);
    if (guard != null) {
      asRead.requireExactly(seen.set(guard.type()));
    } else if (seen.hasAaaaOf(entry)) {
      asRead.requireExactly(seen.set(Type.AAAA));
    } else if (seen.hasAOf(entry)) {
      asRead.requireExactly(seen.set(Type.A));
    } else if (entry.pinned() && !seen.alias()) {
      asRead.requireNo(seen.name(), Type.CNAME);
    } else {
      return false;
    }
    return !zone.contradicts(asRead);
  }

  /** A read cannot tell that where there is a wildcard, nor on a secondary that is behind. */
  private boolean isUnused(NameOnServer seen) throws RetryLaterException {
    Name name = seen.name();
    if (!unused.containsKey(name)) {
      NameUpdate update = NameOnServer.absent(zone, name).markerAsRead();
      update.requireUnused(name);
      int rcode = zone.test(List.of(update));
      unused.put(name, rcode == Rcode.NOERROR || (!seen.exists() && !ZoneClient.isConflict(rcode)));
    }
    return unused.getOrDefault(name, false);
  }

  private boolean isRefused(Name name) throws RetryLaterException {
    if (!refused.containsKey(name)) {
      refused.put(name, barred.isWholeNameBarred(name));
    }
    return refused.getOrDefault(name, true);
  }
}
