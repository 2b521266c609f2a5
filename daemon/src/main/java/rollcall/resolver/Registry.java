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
import org.jspecify.annotations.Nullable;
import rollcall.net.Label;

/** One zone's names: who holds each, and who waits for it. */
final class Registry {
  /** Why a name was given up, which decides who may have it next. */
  enum Release {
    /** By a rename or the admin: the host that has waited longest gets it. */
    FREED,
    /** Its hold ended: only a host that was never online beside the holder gets it. */
    LAPSED
  }

  /** Those who want one name and hold it with a number. */
  private static final class Line {
    final NavigableSet<Seat> waiting = new TreeSet<>(Comparator.comparingLong(seat -> seat.ticket));
    final Set<Seat> notTwins = new LinkedHashSet<>();

    /** No lower number is free. */
    int nextNumber = 2;
  }

  private final Queues<Label, Seat> holders = new Queues<>();
  private final Map<Label, Line> lines = new HashMap<>();
  private final Predicate<Label> setAside;
  private final BiConsumer<Seat, String> onMove;

  /**
   * An empty registry.
   *
   * @param setAside names that only a pin may take
   * @param onMove told, with the reason, of a seat that is about to leave or has just taken a name
   */
  Registry(Predicate<Label> setAside, BiConsumer<Seat, String> onMove) {
    this.setAside = setAside;
    this.onMove = onMove;
  }

  List<Seat> holders(Label label) {
    return holders.all(label);
  }

  /** Gives a seat the label if it may have it, else its wish, else that with the lowest number. */
  void seat(Seat seat, @Nullable Label preferred, String reason) {
    Label wanted = seat.wish.label();
    if (seat.wish.pinned() && !seat.refused.contains(wanted)) {
      evict(wanted, seat.wish.circle());
      take(seat, wanted, reason);
    } else if (preferred != null && mayTake(seat, preferred)) {
      take(seat, preferred, reason);
    } else if (mayTake(seat, wanted)) {
      take(seat, wanted, reason);
    } else {
      take(seat, numbered(seat), reason);
    }
  }

  /** Moves on all who hold the label and are not of the circle. */
  void evict(Label label, String circle) {
    List<Seat> others =
        holders(label).stream()
            .filter(holder -> circle.isEmpty() || !holder.wish.circle().equals(circle))
            .toList();
    for (Seat other : others) {
      String reason = label + " is set aside for another host";
      leave(other, reason);
      take(other, numbered(other, label), reason);
    }
  }

  /** Takes the seat out; the caller then passes its label to {@link #offer}. */
  void leave(Seat seat, String reason) {
    onMove.accept(seat, reason);
    holders.remove(seat.label, seat);
    Line line = lines.get(seat.wish.label());
    if (line != null && line.waiting.remove(seat)) {
      line.notTwins.remove(seat);
      line.nextNumber =
          Math.max(2, Math.min(line.nextNumber, Naming.number(seat.label, seat.wish.label())));
      if (line.waiting.isEmpty()) {
        lines.remove(seat.wish.label());
      }
    }
  }

  /** Passes a name that may be free to whoever is next, and then that one's name in turn. */
  void offer(Label label, Release why) {
    Label vacant = label;
    Release release = why;
    while (holders.first(vacant) == null && lines.containsKey(vacant)) {
      Label offered = vacant;
      Line line = lines.get(vacant);
      Optional<Seat> heir =
          (release == Release.LAPSED ? line.notTwins : line.waiting)
              .stream().filter(seat -> mayTake(seat, offered)).findFirst();
      if (heir.isEmpty()) {
        return;
      }
      vacant = heir.get().label;
      leave(heir.get(), offered + " became free");
      take(heir.get(), offered, offered + " became free");
      release = Release.FREED;
    }
  }

  /**
   * The holder has been heard, so those who are online and wait for its name are other machines.
   */
  void heard(Seat holder, Consumer<Seat> onTwin) {
    Line line = lines.get(holder.label);
    if (line != null) {
      for (Seat waiter : List.copyOf(line.notTwins)) {
        if (waiter.host.isOnline()) {
          waiter.twin = true;
          line.notTwins.remove(waiter);
          onTwin.accept(waiter);
        }
      }
    }
  }

  private boolean mayTake(Seat seat, Label label) {
    if (seat.refused.contains(label)
        || (setAside.test(label) && !(seat.wish.pinned() && label.equals(seat.wish.label())))) {
      return false;
    }
    List<Seat> present = holders(label);
    return present.isEmpty() || isShared(seat, present.get(0));
  }

  private static boolean isShared(Seat seat, Seat holder) {
    return !seat.wish.circle().isEmpty()
        && seat.wish.circle().equals(holder.wish.circle())
        && seat.wish.label().equals(holder.wish.label());
  }

  private Label numbered(Seat seat) {
    return numbered(seat, seat.wish.label());
  }

  private Label numbered(Seat seat, Label avoided) {
    Line line = lines.get(seat.wish.label());
    for (int number = line == null || !seat.wish.circle().isEmpty() ? 2 : line.nextNumber;
        ;
        number++) {
      Label label = seat.wish.label().numbered(number);
      if (!label.equals(avoided) && mayTake(seat, label)) {
        if (line != null) {
          line.nextNumber = Math.max(line.nextNumber, number);
        }
        return label;
      }
    }
  }

  private void take(Seat seat, Label label, String reason) {
    seat.label = label;
    holders.add(label, seat);
    if (seat.isWaiting()) {
      Line line = lines.computeIfAbsent(seat.wish.label(), wanted -> new Line());
      line.waiting.add(seat);
      if (!seat.twin) {
        line.notTwins.add(seat);
      }
    }
    onMove.accept(seat, reason);
  }
}
