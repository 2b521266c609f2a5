package rollcall.publish;

import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.records.WriteAheadEntry;
import rollcall.records.WriteAheadJournal;

/** An address that should have a PTR, or may still have one. */
final class PtrState {
  /** The target of a CNAME, and the queue of the zone that holds it. */
  record Alias(Name owner, ZoneQueue<PtrState> queue) {}

  final IpAddress address;

  /** That of the zone in which its reverse name lies. */
  final ZoneQueue<PtrState> queue;

  /** Set if that name is a CNAME, at whose target the PTR belongs (RFC 2317). */
  @Nullable Alias alias;

  /** The name that it should point to, once that name is settled. */
  @Nullable ForwardNameState wanted;

  /**
   * Its journal entries, unless all that they say is that it has our PTR to {@link #soleTarget}.
   */
  private List<WriteAheadEntry.PtrSeen> journaled = List.of();

  private @Nullable Name soleTarget;

  /** Whether it has been read in this run. */
  boolean read;

  /** Whether that read found nothing and nothing was sent since, so that it needs no other. */
  boolean knownEmpty;

  /** Whether it is to be read even though nothing is wanted of it. */
  boolean readRequested;

  /** Whether its PTR was as it should be when last seen. */
  boolean inSync;

  /** Where its one PTR led at the last read. */
  @Nullable Name seen;

  /** When DNS was first seen to differ. */
  long differsSince = Timeline.NEVER;

  boolean ttlChecked;
  int conflicts;

  PtrState(IpAddress address, ZoneQueue<PtrState> queue) {
    this.address = address;
    this.queue = queue;
  }

  /** The name at which one of its queues looks for the PTR. */
  Name ownerIn(ZoneQueue<PtrState> which) {
    return alias != null && !which.equals(queue)
        ? alias.owner()
        : ReverseSubnet.ownerIn(queue.zone.base, address);
  }

  /** Whether its name has no record of ours for it, and so it gets no new PTR. */
  boolean isWithheld() {
    return wanted != null && wanted.withheld.containsKey(address);
  }

  /** Its reverse name has turned out to be this alias, or none. */
  void onAliasRead(@Nullable Alias found) {
    if (!Objects.equals(alias, found)) {
      if (alias != null) {
        alias.queue().forget(this);
      }
      alias = found;
      inSync = false;
    }
  }

  /** Nothing is wanted of it, and nothing of ours is left. */
  void leaveQueues() {
    queue.forget(this);
    onAliasRead(null);
  }

  /** Whether a PTR to this name has yet to be judged. One that was there before the name is not. */
  boolean isUnknownTarget(Name target) {
    return !has(target, true)
        && !has(target, false)
        && !(target.equals(seen) && wanted != null && wanted.name.equals(target));
  }

  boolean has(Name target, boolean ours) {
    return journaled().contains(new WriteAheadEntry.PtrSeen(address, target, ours));
  }

  /** The PTRs that it may have, as the journal has them. */
  List<WriteAheadEntry.PtrSeen> journaled() {
    return soleTarget == null
        ? journaled
        : List.of(new WriteAheadEntry.PtrSeen(address, soleTarget, true));
  }

  void setJournaled(List<WriteAheadEntry.PtrSeen> all) {
    soleTarget = all.size() == 1 && all.get(0).ours() ? all.get(0).target() : null;
    journaled = soleTarget == null ? List.copyOf(all) : List.of();
  }

  /** Where those of its PTRs lead that are ours. */
  List<Name> claimedTargets() {
    return journaled().stream()
        .filter(WriteAheadEntry.PtrSeen::ours)
        .map(WriteAheadEntry.PtrSeen::target)
        .toList();
  }

  /** Notes that a PTR to this name is ours. */
  void claim(Name target, WriteAheadJournal journal) {
    if (!has(target, true)) {
      WriteAheadEntry.PtrSeen entry = new WriteAheadEntry.PtrSeen(address, target, true);
      setJournaled(Lists.with(journaled(), entry));
      journal.add(entry);
    }
  }
}
