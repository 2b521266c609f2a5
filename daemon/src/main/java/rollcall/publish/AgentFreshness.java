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
import rollcall.records.AgentStatus;
import rollcall.records.NameRecords;

/**
 * Whether the table is current enough to change DNS by. Where another Resolver may be writing too,
 * a record that differs from the table may be newer than it. So a change that an Agent reported is
 * made while that Agent is connected, and any other only once it has been heard after the
 * difference was seen.
 */
final class AgentFreshness {
  /** What an Agent said may have been this long on its way. */
  private static final long TRANSIT = 1000;

  private static final long DISCONNECTED = Timeline.LONG_AGO;

  private record AgentState(List<IpPrefix> prefixes, long heardAt) {}

  private final LongSupplier clock;
  private final Map<String, AgentState> agents = new HashMap<>();
  private final Set<String> disconnected = new HashSet<>();
  private boolean shared;

  AgentFreshness(LongSupplier clock) {
    this.clock = clock;
  }

  /** Whether there are remote Agents, who may report to other Resolvers too. */
  boolean isShared() {
    return shared;
  }

  /** Takes what was true at a moment, and says whether it is an Agent's return. */
  boolean update(AgentStatus status, long moment) {
    shared |= status.freshness() != AgentStatus.Freshness.LOCAL;
    long heardAt =
        switch (status.freshness()) {
          case LOCAL -> Timeline.NEVER;
          case CURRENT -> moment;
          case REPORTING -> DISCONNECTED + 1;
          case DISCONNECTED -> DISCONNECTED;
        };
    agents.put(status.agent(), new AgentState(status.prefixes(), heardAt));
    if (heardAt == DISCONNECTED) {
      disconnected.add(status.agent());
      return false;
    }
    return disconnected.remove(status.agent());
  }

  /**
   * Whether an address's records may be changed now. One in nobody's prefixes may be any Agent's.
   *
   * @param reported whether the change comes from a change to the table
   * @param differsSince when DNS was first seen to differ
   */
  boolean allow(IpAddress address, boolean reported, long differsSince) {
    if (reported && disconnected.isEmpty()) {
      return true;
    }
    boolean watched = false;
    long latest = DISCONNECTED;
    long earliest = Timeline.NEVER;
    for (AgentState agent : agents.values()) {
      earliest = Math.min(earliest, agent.heardAt());
      if (IpPrefix.anyContains(agent.prefixes(), address)) {
        watched = true;
        latest = Math.max(latest, agent.heardAt());
      }
    }
    if (reported) {
      return !watched || latest != DISCONNECTED;
    }
    long heardAt = watched ? latest : earliest;
    return Math.min(heardAt, clock.getAsLong()) - TRANSIT >= differsSince;
  }

  /** As much of a plan as may be carried out now; null for none of it. */
  @Nullable ForwardUpdatePlan limit(
      ForwardNameState job, NameOnServer state, ForwardUpdatePlan plan) {
    if (!shared || plan.action == ForwardUpdatePlan.Action.NONE) {
      job.differsSince = Timeline.NEVER;
      return plan;
    }
    job.differsSince = Math.min(job.differsSince, clock.getAsLong());
    NameRecords entry = job.entry;
    List<IpAddress> current =
        entry == null || entry.addresses().isEmpty()
            ? List.of(IpAddress.UNSPECIFIED)
            : entry.addresses();
    if (!job.changed
        && current.stream().noneMatch(address -> allow(address, false, job.differsSince))) {
      return null;
    }
    // A host that has left one Agent may have gone, under a new name, to one that is away.
    if (!disconnected.isEmpty()
        && entry != null
        && entry.addresses().isEmpty()
        && !entry.pinned()
        && state.markerSet().isEmpty()) {
      return null;
    }
    List<IpAddress> postponed =
        Stream.concat(plan.addresses.added.stream(), plan.addresses.deleted.stream())
            .filter(
                address ->
                    !allow(address, job.changedAddresses.contains(address), job.differsSince))
            .toList();
    if (postponed.isEmpty()) {
      return plan;
    }
    if (entry == null
        || plan.action == ForwardUpdatePlan.Action.REMOVE
        || postponed.size() == plan.addresses.added.size() + plan.addresses.deleted.size()) {
      return null;
    }
    List<IpAddress> addresses =
        Stream.concat(
                entry.addresses().stream().filter(address -> !postponed.contains(address)),
                state.marked().stream().filter(postponed::contains))
            .toList();
    return new ForwardUpdatePlan(job, entry.withAddresses(addresses), state, plan.rules);
  }
}
