package rollcall.publish;

import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;
import rollcall.base.Text;
import rollcall.net.DomainNames;
import rollcall.net.IpAddress;
import rollcall.records.DhcpGuardStyle;
import rollcall.records.NameRecords;
import rollcall.records.WriteAheadEntry;
import rollcall.records.WriteAheadJournal;

/**
 * What one zone shows of a DHCP server that updates it: which guards are the server's, and in which
 * style it writes them. Each such guard is a vote, so one odd host cannot make the style swing.
 */
final class DhcpServerGuards {
  private static final Logger LOG = LoggerFactory.getLogger(Publisher.class);

  private final Name zone;
  private final WriteAheadJournal journal;
  private final Optional<DhcpGuardStyle> configured;
  private final Map<Name, WriteAheadEntry.ServerGuard> guards = DomainNames.newMap();
  private final Map<DhcpGuardStyle, Integer> votes = new EnumMap<>(DhcpGuardStyle.class);

  /** One object for each set of styles, of which there are few. */
  private final Map<Set<DhcpGuardStyle>, Set<DhcpGuardStyle>> sharedSets = new HashMap<>();

  private DhcpGuardStyle learnt = DhcpGuardStyle.DHCID;
  private boolean serverSeen;

  DhcpServerGuards(Name zone, WriteAheadJournal journal, Optional<DhcpGuardStyle> configured) {
    this.zone = zone;
    this.journal = journal;
    this.configured = configured;
  }

  DhcpGuardStyle style() {
    return configured.orElse(learnt);
  }

  /**
   * Whether the server's guard and A have been seen in this run, or stood at the end of the last.
   */
  boolean isServerSeen() {
    return serverSeen;
  }

  boolean hasGuardAt(Name name) {
    return guards.containsKey(name);
  }

  void restore(WriteAheadEntry.LearntGuardStyle entry) {
    learnt = entry.style();
  }

  void restore(WriteAheadEntry.ServerGuard guard) {
    guards.put(guard.name(), guard);
    guard.styles().forEach(style -> votes.merge(style, 1, Integer::sum));
    serverSeen |= guard.withA();
  }

  void forget(Name name) {
    WriteAheadEntry.ServerGuard guard = guards.remove(name);
    if (guard != null) {
      journal.remove(guard);
      guard.styles().forEach(style -> votes.merge(style, -1, Integer::sum));
    }
  }

  /**
   * What a name shows of the DHCP server.
   *
   * @param guard its guard for the name's host, if it has one there
   * @param withA whether it has a guard and an A there, for whichever host
   */
  record Observation(Name name, WriteAheadEntry.@Nullable ServerGuard guard, boolean withA) {}

  /**
   * What a name shows, with the marker that it has or has lost; nothing if that is known already.
   */
  Optional<Observation> newsAt(
      NameRecords entry, NameOnServer seen, @Nullable OwnershipMarker marker) {
    WriteAheadEntry.ServerGuard before = guards.get(seen.name());
    Observation now = new Observation(seen.name(), null, false);
    for (DhcpGuard guard : seen.guards()) {
      boolean known = before != null && before.digest() == guard.digest();
      now = now.guard() == null ? judge(entry, seen, marker, guard, known ? before : null) : now;
    }
    return Optional.of(now)
        .filter(found -> !Objects.equals(before, found.guard()) || (found.withA() && !serverSeen));
  }

  void accept(Observation news) {
    if (news.withA() && !serverSeen) {
      serverSeen = true;
      LOG.info(
          "a DHCP server writes A records in {}, so those of leased addresses are left to it",
          zone.toString(true));
    }
    forget(news.name());
    WriteAheadEntry.ServerGuard guard = news.guard();
    if (guard != null) {
      restore(guard);
      journal.add(guard);
    }
  }

  private Observation judge(
      NameRecords entry,
      NameOnServer seen,
      @Nullable OwnershipMarker marker,
      DhcpGuard guard,
      WriteAheadEntry.@Nullable ServerGuard before) {
    boolean listed = marker != null && marker.lists(guard);
    List<IpAddress> foreignA =
        seen.addresses().stream()
            .filter(address -> address.isV4() && (marker == null || !marker.lists(address)))
            .toList();
    if (listed && foreignA.isEmpty() && before == null) {
      return new Observation(seen.name(), null, false);
    }
    boolean matches = guard.matches(entry);
    // The admin may have put an A beside a guard of ours, but hardly the one that is leased.
    boolean withA =
        !foreignA.isEmpty()
            && ((before != null && before.withA())
                || !Collections.disjoint(foreignA, listed ? entry.leased() : entry.addresses())
                || (!listed && !(matches && entry.addresses().stream().anyMatch(IpAddress::isV4))));
    if (!matches && before == null) {
      return new Observation(seen.name(), null, withA);
    }
    Set<DhcpGuardStyle> styles = sharedSets.computeIfAbsent(guard.styles(entry), same -> same);
    return new Observation(
        seen.name(),
        new WriteAheadEntry.ServerGuard(
            seen.name(),
            guard.digest(),
            styles.isEmpty() && before != null ? before.styles() : styles,
            withA),
        withA);
  }

  /**
   * Takes up the style that explains the most guards, and says whether that changed the one in use.
   */
  boolean learn() {
    DhcpGuardStyle best = learnt;
    for (DhcpGuardStyle style : DhcpGuardStyle.values()) {
      best = votes.getOrDefault(style, 0) > votes.getOrDefault(best, 0) ? style : best;
    }
    if (best == learnt || configured.isPresent()) {
      return false;
    }
    journal.remove(new WriteAheadEntry.LearntGuardStyle(zone, learnt));
    journal.add(new WriteAheadEntry.LearntGuardStyle(zone, best));
    learnt = best;
    LOG.info(
        "the DHCP server's guards in {} are of the kind \"{}\", so rollcall writes that kind too",
        zone.toString(true),
        Text.spelling(best));
    return true;
  }
}
