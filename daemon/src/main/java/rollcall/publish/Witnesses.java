package rollcall.publish;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.zone.Entry;
import rollcall.zone.Witness;

/**
 * Whether the table is current enough to change DNS by. Where another Resolver may be writing too,
 * a record that differs from the table may be newer than it. So a change that an Agent reported is
 * made while that Agent is connected, and any other only once it has been heard after the
 * difference was seen.
 */
final class Witnesses {
  /** What an Agent said may have been this long on its way. */
  private static final long TRANSIT = 1000;

  private static final long AWAY = Timeline.LONG_AGO;

  private record Standing(List<IpPrefix> prefixes, long heardAt) {}

  private final LongSupplier clock;
  private final Map<String, Standing> agents = new HashMap<>();
  private final Set<String> away = new HashSet<>();
  private boolean shared;

  Witnesses(LongSupplier clock) {
    this.clock = clock;
  }

  /** Whether there are remote Agents, who may report to other Resolvers too. */
  boolean isShared() {
    return shared;
  }

  /** Takes what was true at a moment, and says whether it is an Agent's return. */
  boolean update(Witness witness, long moment) {
    shared |= witness.contact() != Witness.Contact.AT_HAND;
    long heardAt =
        switch (witness.contact()) {
          case AT_HAND -> Timeline.NEVER;
          case HEARD -> moment;
          case REPORTING -> AWAY + 1;
          case AWAY -> AWAY;
        };
    agents.put(witness.agent(), new Standing(witness.prefixes(), heardAt));
    if (heardAt == AWAY) {
      away.add(witness.agent());
      return false;
    }
    return away.remove(witness.agent());
  }

  /**
   * Whether an address's records may be changed now. One in nobody's prefixes may be any Agent's.
   *
   * @param told whether the change comes from a change to the table
   * @param doubt when DNS was first seen to differ
   */
  boolean allow(IpAddress address, boolean told, long doubt) {
    if (told && away.isEmpty()) {
      return true;
    }
    boolean watched = false;
    long latest = AWAY;
    long earliest = Timeline.NEVER;
    for (Standing agent : agents.values()) {
      earliest = Math.min(earliest, agent.heardAt());
      if (IpPrefix.anyContains(agent.prefixes(), address)) {
        watched = true;
        latest = Math.max(latest, agent.heardAt());
      }
    }
    if (told) {
      return !watched || latest != AWAY;
    }
    long heardAt = watched ? latest : earliest;
    return Math.min(heardAt, clock.getAsLong()) - TRANSIT >= doubt;
  }

  /** As much of a plan as may be carried out now; null for none of it. */
  @Nullable NamePlan temper(NameJob job, NameState state, NamePlan plan, long ttl) {
    if (!shared || plan.verdict == NamePlan.Verdict.SETTLED) {
      job.doubt = Timeline.NEVER;
      return plan;
    }
    job.doubt = Math.min(job.doubt, clock.getAsLong());
    Entry entry = job.entry;
    List<IpAddress> whereabouts =
        entry == null || entry.addresses().isEmpty()
            ? List.of(IpAddress.UNSPECIFIED)
            : entry.addresses();
    if (!job.changed
        && whereabouts.stream().noneMatch(address -> allow(address, false, job.doubt))) {
      return null;
    }
    // A host that has left one Agent may have gone, under a new name, to one that is away.
    if (!away.isEmpty()
        && entry != null
        && entry.addresses().isEmpty()
        && !entry.pinned()
        && state.markerSet().isEmpty()) {
      return null;
    }
    List<IpAddress> barred =
        Stream.concat(plan.added.stream(), plan.deleted.stream())
            .filter(address -> !allow(address, job.told.contains(address), job.doubt))
            .toList();
    if (barred.isEmpty()) {
      return plan;
    }
    if (entry == null
        || plan.verdict == NamePlan.Verdict.VACATE
        || barred.size() == plan.added.size() + plan.deleted.size()) {
      return null;
    }
    List<IpAddress> addresses =
        Stream.concat(
                entry.addresses().stream().filter(address -> !barred.contains(address)),
                state.marked().stream().filter(barred::contains))
            .toList();
    return new NamePlan(
        job,
        new Entry(
            entry.name(),
            entry.owners(),
            entry.source(),
            addresses,
            entry.pointers(),
            entry.dhcp()),
        state,
        ttl);
  }
}
