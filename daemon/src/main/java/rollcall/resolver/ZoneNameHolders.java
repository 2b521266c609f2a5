package rollcall.resolver;

import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.base.KeyedQueues;
import rollcall.net.HostLabel;

/** One zone's names: who holds each, and who waits for it. */
final class ZoneNameHolders {
  /** Why a name was given up, which decides who may have it next. */
  enum ReleaseCause {
    /** By a rename or the admin: the host that has waited longest gets it. */
    FREED,
    /** Its hold ended: only a host that was never online beside the holder gets it. */
    EXPIRED
  }

  /** Those who want one name and hold it with a number. */
  private static final class WaitingList {
    final NavigableSet<NameAssignment> waiting =
        new TreeSet<>(Comparator.comparingLong(NameAssignment::requestOrder));
    final Set<NameAssignment> possibleSuccessors = new LinkedHashSet<>();

    /** No lower number is free. */
    int nextNumber = 2;
  }

  private final KeyedQueues<HostLabel, NameAssignment> holders = new KeyedQueues<>();
  private final Map<HostLabel, WaitingList> waitingLists = new HashMap<>();
  private final Predicate<HostLabel> restricted;
  private final BiConsumer<NameAssignment, String> onMove;

  /**
   * No name is held yet.
   *
   * @param restricted names that only a pin may take
   * @param onMove told, with the reason, of an assignment that is about to leave or has just taken
   *     a name
   */
  ZoneNameHolders(Predicate<HostLabel> restricted, BiConsumer<NameAssignment, String> onMove) {
    this.restricted = restricted;
    this.onMove = onMove;
  }

  List<NameAssignment> holders(HostLabel label) {
    return holders.all(label);
  }

  /**
   * Gives an assignment the label if it may have it, else its requested name, else that with the
   * lowest number.
   */
  void assign(NameAssignment assignment, @Nullable HostLabel preferred, String reason) {
    HostLabel wanted = assignment.requested().label();
    if (assignment.requested().pinned() && !assignment.isTakenInDns(wanted)) {
      evictFor(assignment, wanted);
      take(assignment, wanted, reason);
    } else if (preferred != null && mayTake(assignment, preferred)) {
      take(assignment, preferred, reason);
    } else if (mayTake(assignment, wanted)) {
      take(assignment, wanted, reason);
    } else {
      take(assignment, numbered(assignment), reason);
    }
  }

  /** The holders of a name, and then the first so many of those that hold it with a number. */
  List<NameAssignment> requesters(HostLabel label, int limit) {
    WaitingList list = waitingLists.get(label);
    return Stream.concat(
            holders(label).stream().filter(holder -> !holder.isWaiting()),
            list == null ? Stream.empty() : list.waiting.stream().limit(limit))
        .toList();
  }

  /** Renames all who hold the label and cannot share it with the assignment. */
  void evictFor(NameAssignment assignment, HostLabel label) {
    evict(label, holder -> isShared(assignment, holder));
  }

  /** Renames all who hold the label but those that are to stay. */
  void evict(HostLabel label, Predicate<NameAssignment> stays) {
    List<NameAssignment> others = holders(label).stream().filter(stays.negate()).toList();
    for (NameAssignment other : others) {
      String reason = label + " is set aside for another host";
      release(other, reason);
      take(other, numbered(other, label), reason);
    }
  }

  /** Takes the assignment off its label; the caller then passes its label to {@link #offer}. */
  void release(NameAssignment assignment, String reason) {
    onMove.accept(assignment, reason);
    holders.remove(assignment.label(), assignment);
    WaitingList list = waitingLists.get(assignment.requested().label());
    if (list != null && list.waiting.remove(assignment)) {
      list.possibleSuccessors.remove(assignment);
      list.nextNumber =
          Math.max(
              2,
              Math.min(
                  list.nextNumber,
                  NameSelector.number(assignment.label(), assignment.requested().label())));
      if (list.waiting.isEmpty()) {
        waitingLists.remove(assignment.requested().label());
      }
    }
  }

  /** Passes a name that may be free to whoever is next, and then that one's name in turn. */
  void offer(HostLabel label, ReleaseCause why) {
    HostLabel vacant = label;
    ReleaseCause cause = why;
    while (holders.first(vacant) == null && waitingLists.containsKey(vacant)) {
      HostLabel offered = vacant;
      WaitingList list = waitingLists.get(vacant);
      Optional<NameAssignment> next =
          (cause == ReleaseCause.EXPIRED ? list.possibleSuccessors : list.waiting)
              .stream().filter(assignment -> mayTake(assignment, offered)).findFirst();
      if (next.isEmpty()) {
        return;
      }
      vacant = next.get().label();
      release(next.get(), offered + " became free");
      take(next.get(), offered, offered + " became free");
      cause = ReleaseCause.FREED;
    }
  }

  /** Gives a numbered assignment its requested name if it may have it, and passes its own on. */
  void moveToRequested(NameAssignment assignment) {
    HostLabel held = assignment.label();
    HostLabel wanted = assignment.requested().label();
    if (mayTake(assignment, wanted)) {
      release(assignment, wanted + " became free in DNS");
      take(assignment, wanted, wanted + " became free in DNS");
      offer(held, ReleaseCause.FREED);
    }
  }

  /**
   * The holder has been heard, so those who are online and wait for its name are other machines.
   */
  void onHolderAlive(NameAssignment holder, Consumer<NameAssignment> onDistinct) {
    WaitingList list = waitingLists.get(holder.label());
    if (list != null) {
      for (NameAssignment waiter : List.copyOf(list.possibleSuccessors)) {
        if (waiter.host.isOnline()) {
          waiter.onSeenWithHolder();
          list.possibleSuccessors.remove(waiter);
          onDistinct.accept(waiter);
        }
      }
    }
  }

  boolean mayTake(NameAssignment assignment, HostLabel label) {
    if (assignment.isTakenInDns(label)
        || (restricted.test(label)
            && !(assignment.requested().pinned()
                && label.equals(assignment.requested().label())))) {
      return false;
    }
    List<NameAssignment> present = holders(label);
    return present.isEmpty()
        || present.stream()
            .allMatch(holder -> holder.equals(assignment) || isShared(assignment, holder));
  }

  static boolean isShared(NameAssignment assignment, NameAssignment holder) {
    String key = assignment.requested().sharingKey();
    return key.equals(holder.requested().sharingKey())
        && assignment.requested().label().equals(holder.requested().label())
        && (!key.isEmpty() || SeveralCards.areOneMachine(assignment.host, holder.host));
  }

  private HostLabel numbered(NameAssignment assignment) {
    return numbered(assignment, assignment.requested().label());
  }

  private HostLabel numbered(NameAssignment assignment, HostLabel avoided) {
    WaitingList list = waitingLists.get(assignment.requested().label());
    for (int number =
            list == null || !assignment.requested().sharingKey().isEmpty() ? 2 : list.nextNumber;
        ;
        number++) {
      HostLabel label = assignment.requested().label().numbered(number);
      if (!label.equals(avoided) && mayTake(assignment, label)) {
        if (list != null) {
          list.nextNumber = Math.max(list.nextNumber, number);
        }
        return label;
      }
    }
  }

  private void take(NameAssignment assignment, HostLabel label, String reason) {
    assignment.onAssigned(label);
    holders.add(label, assignment);
    if (assignment.isWaiting()) {
      WaitingList list =
          waitingLists.computeIfAbsent(assignment.requested().label(), wanted -> new WaitingList());
      list.waiting.add(assignment);
      if (!assignment.seenWithHolder()) {
        list.possibleSuccessors.add(assignment);
      }
    }
    onMove.accept(assignment, reason);
  }
}
