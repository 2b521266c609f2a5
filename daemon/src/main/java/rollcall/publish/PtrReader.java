package rollcall.publish;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.records.MarkedName;
import rollcall.records.WriteAheadJournal;

/**
 * Reads PTRs, and tells rollcall's own from others' by the markers of the names that they lead to.
 */
final class PtrReader {
  private static final int WORTH_ASKING_TOGETHER = 16;

  private final Supplier<ForwardRecords> names;
  private final WriteAheadJournal journal;
  private final BiFunction<Name, IpAddress, ZoneQueue<PtrState>> aliasQueues;

  /** A reader that gets from {@code aliasQueues} the queue for a CNAME's target. */
  PtrReader(
      Supplier<ForwardRecords> names,
      WriteAheadJournal journal,
      BiFunction<Name, IpAddress, ZoneQueue<PtrState>> aliasQueues) {
    this.names = names;
    this.journal = journal;
    this.aliasQueues = aliasQueues;
  }

  /** Reads those of these PTRs that are new, and returns the marked names there. */
  List<MarkedName> readNew(Stream<PtrState> jobs) {
    // Subnets in one zone are asked about together.
    Map<ZoneQueue<PtrState>, Boolean> usable = new HashMap<>();
    Map<List<Object>, List<PtrState>> unread =
        jobs.filter(
                job ->
                    !job.read
                        && job.journaled().isEmpty()
                        && usable.computeIfAbsent(job.queue, ZoneQueue::prepare))
            .collect(
                Collectors.groupingBy(
                    job -> List.of(job.queue.zone.health, job.queue.zone.apex()),
                    LinkedHashMap::new,
                    Collectors.toList()));
    List<MarkedName> found = new ArrayList<>();
    for (List<PtrState> some : unread.values()) {
      try {
        if (!areAllEmpty(some.get(0).queue.zone, some)) {
          read(some.get(0).queue.zone, some, job -> job.queue, found);
        }
      } catch (RetryLaterException e) {
        // Forward names do not wait for a reverse zone.
        some.forEach(job -> job.queue.backOff(e));
      }
      readAliases(some, found);
    }
    return found;
  }

  private void readAliases(List<PtrState> jobs, List<MarkedName> found) {
    for (PtrState job : jobs) {
      PtrState.Alias alias = job.alias;
      try {
        if (alias != null && alias.queue().prepare()) {
          read(alias.queue().zone, List.of(job), same -> alias.queue(), found);
        }
      } catch (RetryLaterException e) {
        requireNonNull(alias).queue().backOff(e);
      }
    }
  }

  private static boolean areAllEmpty(ZoneClient zone, List<PtrState> some)
      throws RetryLaterException {
    if (some.size() < WORTH_ASKING_TOGETHER
        || !zone.areUnused(some.stream().map(job -> job.ownerIn(job.queue)).toList())) {
      return false;
    }
    for (PtrState job : some) {
      job.read = true;
      job.knownEmpty = true;
    }
    return true;
  }

  /**
   * What each job has in one of its queues, all of which lie in this zone. Marked names that are
   * news go to {@code found}.
   */
  Map<PtrState, PtrOnServer> read(
      ZoneClient zone,
      List<PtrState> some,
      Function<PtrState, ZoneQueue<PtrState>> queueOf,
      List<MarkedName> found)
      throws RetryLaterException {
    List<PtrOnServer> states =
        PtrOnServer.read(zone, some.stream().map(job -> job.ownerIn(queueOf.apply(job))).toList());
    Map<PtrState, PtrOnServer> present = new LinkedHashMap<>();
    Map<Name, List<PtrState>> unknown = new LinkedHashMap<>();
    for (int i = 0; i < some.size(); i++) {
      PtrState job = some.get(i);
      PtrOnServer state = states.get(i);
      if (queueOf.apply(job).equals(job.queue)) {
        job.onAliasRead(aliasOf(zone, job, state));
        if (job.alias != null) {
          job.read = true;
          continue;
        }
      }
      present.put(job, state);
      Name target = state.target();
      if (target != null && job.isUnknownTarget(target)) {
        unknown.computeIfAbsent(target, name -> new ArrayList<>()).add(job);
      }
    }
    recognise(unknown, found);
    present.forEach(
        (job, state) -> {
          job.read = true;
          job.knownEmpty = job.alias == null && state.equals(PtrOnServer.EMPTY);
          job.seen = state.target();
        });
    return present;
  }

  /** RFC 2317 is for IPv4 alone. A wildcard's CNAME would give many addresses one PTR. */
  private PtrState.@Nullable Alias aliasOf(ZoneClient zone, PtrState job, PtrOnServer state)
      throws RetryLaterException {
    Name target = job.address.isV4() ? state.aliasTarget() : null;
    if (target == null || (job.alias != null && job.alias.owner().equals(target))) {
      return target == null ? null : job.alias;
    }
    NameUpdate asRead = new NameUpdate();
    asRead.requireExactly(state.records());
    return zone.contradicts(asRead)
        ? null
        : new PtrState.Alias(target, aliasQueues.apply(target, job.address));
  }

  private void recognise(Map<Name, List<PtrState>> unknown, List<MarkedName> found)
      throws RetryLaterException {
    for (ZoneQueue<ForwardNameState> queue : names.get().queues()) {
      List<Name> inZone =
          unknown.keySet().stream()
              .filter(
                  name ->
                      queue.equals(names.get().queueOf(name))
                          && HostLabel.firstOf(name).isPresent())
              .toList();
      if (inZone.isEmpty()
          || queue.zone.singleName
          || (!queue.zone.isFound() && queue.zone.locate().isEmpty())) {
        continue;
      }
      List<NameOnServer> states = NameOnServer.read(queue.zone, inZone);
      for (int i = 0; i < inZone.size(); i++) {
        Name name = inZone.get(i);
        OwnershipMarker marker = states.get(i).marker();
        for (PtrState job : requireNonNull(unknown.get(name))) {
          if (marker != null
              && !marker.isPublic()
              && (marker.lists(job.address) || isPointerOnly(job, marker))) {
            job.claim(name, journal);
          }
        }
      }
      found.addAll(
          NameOnServer.markedAmong(
              queue.zone,
              states.stream().filter(state -> !names.get().isKnown(state.name())).toList()));
    }
  }

  private static boolean isPointerOnly(PtrState job, OwnershipMarker marker) {
    ForwardNameState name = job.wanted;
    return name != null
        && name.entry != null
        && name.isOwnedBy(marker.owner())
        && !name.entry.addresses().contains(job.address);
  }
}
