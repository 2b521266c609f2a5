package rollcall.resolver;

import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.net.HostLabel;

/**
 * Gives a host the label of a known one when the two are the same machine: its other card, or its
 * former MAC.
 */
final class SameMachineNames {
  private final SeveralCards cards;
  private final NameHandover handover;
  private final Function<Name, ZoneNameHolders> namesIn;

  SameMachineNames(
      SeveralCards cards, NameHandover handover, Function<Name, ZoneNameHolders> namesIn) {
    this.cards = cards;
    this.handover = handover;
    this.namesIn = namesIn;
  }

  /**
   * Finds the label that a host has a right to as another host's second card or new MAC, and has it
   * assigned.
   *
   * @param assign takes that label, or null
   * @return false if that is not known yet, and nothing was done
   */
  boolean allocate(
      NameAssignment assignment, RequestedName requested, Consumer<@Nullable HostLabel> assign) {
    Host host = assignment.host;
    ZoneNameHolders names = namesIn.apply(assignment.zone);
    boolean uncompared =
        cards.otherCards(host, assignment.zone, requested).stream()
            .anyMatch(card -> !SeveralCards.areOneMachine(host, card.host));
    NameHandover.Verdict verdict = handover.decide(host, requested, names);
    if (uncompared && handover.waitIfInTime(host) == NameHandover.Alone.WAIT) {
      return false;
    }
    if (verdict instanceof NameHandover.Inherit inherit) {
      NameAssignment former = inherit.from();
      former.host.remove(former);
      former.host.onNameHandedOver(new LostName(former.name(), host.mac()));
      names.release(former, "the name went to a new MAC");
      assign.accept(former.label());
      assignment.onInherited(former.host.mac());
    } else if (verdict instanceof NameHandover.TakeBack back) {
      HostLabel label = back.from().label();
      back.from().onSeenWithHolder();
      names.evict(label, holder -> !holder.equals(back.from()));
      assign.accept(label);
    } else if (verdict == NameHandover.Alone.NO_HANDOVER) {
      assign.accept(null);
    }
    return verdict != NameHandover.Alone.WAIT;
  }

  /**
   * Gives the cards of one machine one label, and a host that turns out not to be such a card its
   * own.
   */
  void regroupCards(NameAssignment assignment) {
    ZoneNameHolders names = namesIn.apply(assignment.zone);
    List<NameAssignment> holders = names.holders(assignment.label());
    for (int later = 1; later < holders.size(); later++) {
      NameAssignment holder = holders.get(later);
      if (!ZoneNameHolders.isShared(holder, holders.get(0))) {
        move(holder, null, "it is not a card of the machine with that name");
      }
    }
    for (NameAssignment card :
        cards.otherCards(assignment.host, assignment.zone, assignment.requested())) {
      boolean lower = numberOf(card) < numberOf(assignment);
      NameAssignment staying = lower ? card : assignment;
      NameAssignment moving = lower ? assignment : card;
      if (!moving.label().equals(staying.label()) && names.mayTake(moving, staying.label())) {
        move(moving, staying.label(), "it is another card of the same machine");
      }
    }
  }

  private static int numberOf(NameAssignment assignment) {
    return NameSelector.number(assignment.label(), assignment.requested().label());
  }

  private void move(NameAssignment assignment, @Nullable HostLabel preferred, String reason) {
    ZoneNameHolders names = namesIn.apply(assignment.zone);
    HostLabel held = assignment.label();
    names.release(assignment, reason);
    names.assign(assignment, preferred, reason);
    names.offer(held, ZoneNameHolders.ReleaseCause.FREED);
  }
}
