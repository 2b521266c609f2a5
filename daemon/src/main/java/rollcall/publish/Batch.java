package rollcall.publish;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Update;
import rollcall.zone.Ledger;

/**
 * Sends many names' edits in few messages. A message is atomic, so one that fails is halved until
 * the edits at fault stand alone.
 */
final class Batch {
  /** Servers gain little beyond this many. */
  private static final int EDITS_A_MESSAGE = 250;

  private static final int BYTES_A_MESSAGE = 60_000;

  /** With this many edits refused and none taken, it is the zone that refuses. */
  private static final int REFUSALS_TO_GIVE_UP = 4;

  /** What became of an edit. */
  enum Result {
    DONE,
    /** Its prerequisites failed. */
    CONFLICT,
    /** It was sent unread, with others, and someone's prerequisites failed. */
    UNSURE,
    /** The server takes other edits, but not this one. */
    REFUSED
  }

  private record Item(Edit edit, boolean blind, Consumer<Result> onResult) {}

  private final Target target;
  private final List<Item> items = new ArrayList<>();
  private final List<Item> refused = new ArrayList<>();
  private int refusal;
  private boolean anyTaken;

  Batch(Target target) {
    this.target = target;
  }

  /**
   * Adds an edit, which is {@code blind} if it rests on a guess about the zone and not on a read.
   */
  void add(Edit edit, boolean blind, Consumer<Result> onResult) {
    items.add(new Item(edit, blind, onResult));
  }

  void send(Ledger ledger) throws Setback {
    if (items.isEmpty()) {
      return;
    }
    ledger.sync();
    int from = 0;
    int bytes = 0;
    for (int i = 0; i < items.size(); i++) {
      int size = items.get(i).edit().size(target.apex());
      if (i > from && (i - from == EDITS_A_MESSAGE || bytes + size > BYTES_A_MESSAGE)) {
        send(items.subList(from, i));
        from = i;
        bytes = 0;
      }
      bytes += size;
    }
    send(items.subList(from, items.size()));
    if (anyTaken) {
      target.accepted();
      refused.forEach(item -> item.onResult().accept(Result.REFUSED));
    } else if (!refused.isEmpty()) {
      throw target.refused(refusal);
    }
  }

  private void send(List<Item> some) throws Setback {
    if (!anyTaken && refused.size() >= REFUSALS_TO_GIVE_UP) {
      throw target.refused(refusal);
    }
    if (isSettled(some)) {
      return;
    }
    send(some.subList(0, some.size() / 2));
    send(some.subList(some.size() / 2, some.size()));
  }

  private boolean isSettled(List<Item> some) throws Setback {
    Update update = new Update(target.apex());
    some.forEach(item -> item.edit().writeTo(update));
    int rcode = target.update(update);
    boolean conflict = Target.isConflict(rcode);
    if (rcode == Rcode.NOTAUTH || rcode == Rcode.NOTIMP) {
      throw target.refused(rcode);
    }
    if (rcode == Rcode.NOERROR) {
      anyTaken = true;
      some.forEach(item -> item.onResult().accept(Result.DONE));
    } else if (conflict && some.stream().anyMatch(Item::blind)) {
      some.forEach(item -> item.onResult().accept(Result.UNSURE));
    } else if (some.size() > 1) {
      return false;
    } else if (conflict) {
      some.get(0).onResult().accept(Result.CONFLICT);
    } else {
      refusal = rcode;
      refused.add(some.get(0));
    }
    return true;
  }
}
