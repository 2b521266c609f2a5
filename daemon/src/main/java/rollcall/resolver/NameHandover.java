package rollcall.resolver;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import rollcall.loop.Timeline;
import rollcall.net.HostId;
import rollcall.net.NameSource;
import rollcall.net.WeakNames;
import rollcall.report.AgentCommand;

/**
 * Decides whether a newcomer is a silent host with a new random MAC, and so takes that host's name.
 * The newcomer has no name while the other is probed.
 */
final class NameHandover {
  /**
   * Enough for a few hosts that answer and the probes of one that does not, or for a new card to be
   * asked for its name.
   */
  private static final long LONGEST_WAIT = 9000;

  /** Of many hosts with one name, only this many are considered. */
  private static final int CANDIDATE_LIMIT = 8;

  /** What a host that requests a name is to do. */
  sealed interface Verdict {}

  /** The verdicts that concern no other host. */
  enum Alone implements Verdict {
    /** It gets a name as any host does. */
    NO_HANDOVER,
    /** It has none until more is known. */
    WAIT
  }

  /** It takes the label of a host that has left. */
  record Inherit(NameAssignment from) implements Verdict {}

  /** It takes its former name back from a host that answers, and which gets a number. */
  record TakeBack(NameAssignment from) implements Verdict {}

  private record Wait(long since, Set<HostId> probed) {}

  private final ResolverPolicy policy;
  private final PublicationRules rules;
  private final AgentCommandSender commands;
  private final Timeline timeline;
  private final Map<Host, Wait> waits = new HashMap<>();

  NameHandover(
      ResolverPolicy policy,
      PublicationRules rules,
      AgentCommandSender commands,
      Timeline timeline) {
    this.policy = policy;
    this.rules = rules;
    this.commands = commands;
    this.timeline = timeline;
  }

  boolean isWaiting(Host host) {
    return waits.containsKey(host);
  }

  void endWait(Host host) {
    waits.remove(host);
  }

  /** Has a host wait, for whatever reason, unless it has waited long enough. */
  Verdict waitIfInTime(Host host) {
    return timeline.now() < waitOf(host).since() + LONGEST_WAIT ? Alone.WAIT : Alone.NO_HANDOVER;
  }

  private Wait waitOf(Host host) {
    return waits.computeIfAbsent(host, first -> new Wait(timeline.now(), new HashSet<>()));
  }

  Verdict decide(Host host, RequestedName requested, ZoneNameHolders names) {
    LostName lost = host.lostName();
    boolean free = names.holders(requested.label()).isEmpty();
    if (!requested.sharingKey().isEmpty() || (free && lost == null)) {
      return Alone.NO_HANDOVER;
    }
    for (NameAssignment holder : names.requesters(requested.label(), CANDIDATE_LIMIT)) {
      boolean returning =
          lost != null && lost.name().equals(holder.name()) && holder.inheritedFrom() != null;
      if (holder.host.mac().equals(host.mac()) && !holder.host.isOnline()) {
        // The machines behind one MAC have come back in another order.
        return new Inherit(holder);
      }
      if (!mayLose(holder, host, requested)
          || !(returning || (!free && !wasHeardBeside(holder.host, host)))
          || !fitsOtherCards(host, holder, names)) {
        continue;
      }
      if (!holder.host.isOnline()) {
        return new Inherit(holder);
      }
      Wait wait = waitOf(host);
      if (returning
          && millis(holder.host.lastSeen()) > timeline.dateOf(wait.since()).toEpochMilli()) {
        return new TakeBack(holder);
      }
      // One at a time, as a host that does not answer loses its addresses.
      if (wait.probed().add(holder.host.id)) {
        commands.send(holder.host, AgentCommand.RecheckHost::new);
      }
      return waitIfInTime(host);
    }
    return Alone.NO_HANDOVER;
  }

  private boolean mayLose(NameAssignment holder, Host newcomer, RequestedName requested) {
    LinkId link = holder.host.onlyLink();
    return policy.handover() == ResolverPolicy.Handover.RANDOM_MAC
        && holder.host.mac().isLocal()
        && holder.host.id.isFirst()
        && !holder.host.equals(newcomer)
        && holder.requested().sharingKey().isEmpty()
        && link != null
        && newcomer.presenceOn(link) != null
        && rules.isProbed(link)
        && requested.source() != NameSource.GENERATED
        && !WeakNames.isWeak(requested.label());
  }

  /**
   * Whether the holder has been heard since the newcomer first was, so that they are two machines.
   */
  private boolean wasHeardBeside(Host holder, Host newcomer) {
    return millis(holder.lastSeen()) > millis(newcomer.firstSeen);
  }

  private static boolean fitsOtherCards(
      Host newcomer, NameAssignment holder, ZoneNameHolders names) {
    return names.holders(holder.label()).stream()
        .allMatch(
            other -> other.equals(holder) || SeveralCards.mayBeOneMachine(newcomer, other.host));
  }

  private long millis(long momentOrDate) {
    return MomentOrDate.millis(momentOrDate, timeline);
  }
}
