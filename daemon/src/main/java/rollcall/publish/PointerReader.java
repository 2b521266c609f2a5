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
import rollcall.net.Label;
import rollcall.net.ReverseName;
import rollcall.zone.Ledger;
import rollcall.zone.MarkedName;

/**
 * Reads PTRs, and tells rollcall's own from others' by the markers of the names that they lead to.
 */
final class PointerReader {
  private static final int WORTH_ASKING_TOGETHER = 16;

  private final Supplier<Names> names;
  private final Ledger ledger;

  PointerReader(Supplier<Names> names, Ledger ledger) {
    this.names = names;
    this.ledger = ledger;
  }

  /** Reads those of these PTRs that are new, and returns the marked names there. */
  List<MarkedName> scout(Stream<PointerJob> jobs) {
    // Subnets in one zone are asked about together.
    Map<Lane<PointerJob>, Boolean> usable = new HashMap<>();
    Map<List<Object>, List<PointerJob>> unread =
        jobs.filter(
                job ->
                    !job.read
                        && job.traces().isEmpty()
                        && usable.computeIfAbsent(job.lane, Lane::prepare))
            .collect(
                Collectors.groupingBy(
                    job -> List.of(job.lane.target.route, job.lane.target.apex()),
                    LinkedHashMap::new,
                    Collectors.toList()));
    List<MarkedName> found = new ArrayList<>();
    for (List<PointerJob> some : unread.values()) {
      try {
        if (!areVacant(some.get(0).lane.target, some)) {
          read(some.get(0).lane.target, some, found);
        }
      } catch (Setback e) {
        // Forward names do not wait for a reverse zone.
        some.forEach(job -> job.lane.rest(e));
      }
    }
    return found;
  }

  private static boolean areVacant(Target target, List<PointerJob> some) throws Setback {
    if (some.size() < WORTH_ASKING_TOGETHER
        || !target.areUnused(some.stream().map(job -> ReverseName.of(job.address)).toList())) {
      return false;
    }
    for (PointerJob job : some) {
      job.read = true;
      job.vacant = true;
    }
    return true;
  }

  /**
   * Each job's PTRs, or the CNAME in their place. Marked names that are news go to {@code found}.
   */
  Map<PointerJob, List<Record>> read(Target target, List<PointerJob> some, List<MarkedName> found)
      throws Setback {
    List<Name> owners = some.stream().map(job -> ReverseName.of(job.address)).toList();
    List<Message> replies =
        target.ask(owners.stream().map(owner -> Target.question(owner, Type.PTR)).toList());
    Map<PointerJob, List<Record>> present = new LinkedHashMap<>();
    Map<Name, List<PointerJob>> untraced = new LinkedHashMap<>();
    for (int i = 0; i < some.size(); i++) {
      PointerJob job = some.get(i);
      List<Record> records = Target.answers(replies.get(i), owners.get(i), Record.class);
      present.put(job, records);
      if (records.size() == 1
          && records.get(0) instanceof PTRRecord pointer
          && job.isNews(pointer.getTarget())) {
        untraced.computeIfAbsent(pointer.getTarget(), name -> new ArrayList<>()).add(job);
      }
    }
    recognise(untraced, found);
    present.forEach(
        (job, records) -> {
          job.read = true;
          job.vacant = records.isEmpty();
          job.seen = records.size() == 1 ? targetOf(records.get(0)) : null;
        });
    return present;
  }

  private void recognise(Map<Name, List<PointerJob>> untraced, List<MarkedName> found)
      throws Setback {
    for (Lane<NameJob> lane : names.get().lanes()) {
      List<Name> inZone =
          untraced.keySet().stream()
              .filter(
                  name -> lane.equals(names.get().laneOf(name)) && Label.firstOf(name).isPresent())
              .toList();
      List<NameState> states = NameState.read(lane.target, inZone);
      for (int i = 0; i < inZone.size(); i++) {
        Name name = inZone.get(i);
        Marker marker = states.get(i).marker();
        for (PointerJob job : requireNonNull(untraced.get(name))) {
          if (marker != null && (marker.lists(job.address) || isPointerOnly(job, marker))) {
            job.claim(name, ledger);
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

  private static boolean isPointerOnly(PointerJob job, Marker marker) {
    NameJob name = job.wanted;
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
