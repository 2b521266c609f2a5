package rollcall.publish;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;
import rollcall.net.HostLabel;
import rollcall.net.ReverseName;
import rollcall.records.MarkedName;
import rollcall.records.WriteAheadJournal;

/**
 * Reads PTRs, and tells rollcall's own from others' by the markers of the names that they lead to.
 */
final class PtrReader {
  private static final int WORTH_ASKING_TOGETHER = 16;

  private final Supplier<ForwardRecords> names;
  private final WriteAheadJournal journal;

  PtrReader(Supplier<ForwardRecords> names, WriteAheadJournal journal) {
    this.names = names;
    this.journal = journal;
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
          read(some.get(0).queue.zone, some, found);
        }
      } catch (RetryLaterException e) {
        // Forward names do not wait for a reverse zone.
        some.forEach(job -> job.queue.backOff(e));
      }
    }
    return found;
  }

  private static boolean areAllEmpty(ZoneClient zone, List<PtrState> some)
      throws RetryLaterException {
    if (some.size() < WORTH_ASKING_TOGETHER
        || !zone.areUnused(some.stream().map(job -> ReverseName.of(job.address)).toList())) {
      return false;
    }
    for (PtrState job : some) {
      job.read = true;
      job.knownEmpty = true;
    }
    return true;
  }

  /**
   * Each job's PTRs, or the CNAME in their place. Marked names that are news go to {@code found}.
   */
  Map<PtrState, List<Record>> read(ZoneClient zone, List<PtrState> some, List<MarkedName> found)
      throws RetryLaterException {
    List<Name> owners = some.stream().map(job -> ReverseName.of(job.address)).toList();
    List<Message> replies =
        zone.ask(owners.stream().map(owner -> ZoneClient.question(owner, Type.PTR)).toList());
    Map<PtrState, List<Record>> present = new LinkedHashMap<>();
    Map<Name, List<PtrState>> unknown = new LinkedHashMap<>();
    for (int i = 0; i < some.size(); i++) {
      PtrState job = some.get(i);
      List<Record> records = ZoneClient.answers(replies.get(i), owners.get(i), Record.class);
      present.put(job, records);
      if (records.size() == 1
          && records.get(0) instanceof PTRRecord pointer
          && job.isUnknownTarget(pointer.getTarget())) {
        unknown.computeIfAbsent(pointer.getTarget(), name -> new ArrayList<>()).add(job);
      }
    }
    recognise(unknown, found);
    present.forEach(
        (job, records) -> {
          job.read = true;
          job.knownEmpty = records.isEmpty();
          job.seen = records.size() == 1 ? targetOf(records.get(0)) : null;
        });
    return present;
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
      List<NameOnServer> states = NameOnServer.read(queue.zone, inZone);
      for (int i = 0; i < inZone.size(); i++) {
        Name name = inZone.get(i);
        OwnershipMarker marker = states.get(i).marker();
        for (PtrState job : requireNonNull(unknown.get(name))) {
          if (marker != null && (marker.lists(job.address) || isPointerOnly(job, marker))) {
            job.claim(name, journal);
          }
        }
        states
            .get(i)
            .asMarked(name)
            .filter(marked -> !names.get().isKnown(name))
            .ifPresent(found::add);
      }
    }
  }

  private static boolean isPointerOnly(PtrState job, OwnershipMarker marker) {
    ForwardNameState name = job.wanted;
    return name != null
        && name.entry != null
        && name.isOwnedBy(marker.owner())
        && !name.entry.addresses().contains(job.address);
  }

  static Name targetOf(Record record) {
    return record instanceof PTRRecord pointer
        ? pointer.getTarget()
        : record instanceof CNAMERecord alias ? alias.getTarget() : Name.root;
  }
}
