package rollcall.publish;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Update;
import rollcall.records.WriteAheadJournal;

/**
 * Sends many names' edits in few messages. A message is atomic, so one that fails is halved until
 * the edits at fault stand alone.
 */
final class UpdateBatch {
  /** Servers gain little beyond this many. */
  private static final int EDITS_PER_MESSAGE = 250;

  private static final int BYTES_PER_MESSAGE = 60_000;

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

  private record Item(NameUpdate edit, boolean unread, Consumer<Result> onResult) {}

  private final ZoneClient zone;
  private final List<Item> items = new ArrayList<>();
  private final List<Item> refused = new ArrayList<>();
  private int refusal;
  private boolean anyAccepted;

  UpdateBatch(ZoneClient zone) {
    this.zone = zone;
  }

  /**
   * Adds an edit, which is {@code unread} if it rests on a guess about the zone and not on a read.
   */
  void add(NameUpdate update, boolean unread, Consumer<Result> onResult) {
    items.add(new Item(update, unread, onResult));
  }

  void send(WriteAheadJournal journal) throws RetryLaterException {
    if (items.isEmpty()) {
      return;
    }
    journal.sync();
    int from = 0;
    int bytes = 0;
    for (int i = 0; i < items.size(); i++) {
      int size = items.get(i).edit().size(zone.apex());
      if (i > from && (i - from == EDITS_PER_MESSAGE || bytes + size > BYTES_PER_MESSAGE)) {
        send(items.subList(from, i));
        from = i;
        bytes = 0;
      }
      bytes += size;
    }
    send(items.subList(from, items.size()));
    if (anyAccepted) {
      zone.accepted();
      refused.forEach(item -> item.onResult().accept(Result.REFUSED));
    } else if (!refused.isEmpty()) {
      throw zone.refused(refusal);
    }
  }

  private void send(List<Item> some) throws RetryLaterException {
    if (!anyAccepted && refused.size() >= REFUSALS_TO_GIVE_UP) {
      throw zone.refused(refusal);
    }
    if (trySend(some)) {
      return;
    }
    send(some.subList(0, some.size() / 2));
    send(some.subList(some.size() / 2, some.size()));
  }

  private boolean trySend(List<Item> some) throws RetryLaterException {
    Update update = new Update(zone.apex());
    some.forEach(item -> item.edit().writeTo(update));
    int rcode = zone.update(update);
    boolean conflict = ZoneClient.isConflict(rcode);
    if (rcode == Rcode.NOTAUTH || rcode == Rcode.NOTIMP) {
      throw zone.refused(rcode);
    }
    if (rcode == Rcode.NOERROR) {
      anyAccepted = true;
      some.forEach(item -> item.onResult().accept(Result.DONE));
    } else if (conflict && some.stream().anyMatch(Item::unread)) {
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
