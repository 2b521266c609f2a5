package rollcall.publish;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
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
    REFUSED,
    /** It is to be planned anew, as the zone has turned out to bar a kind of record. */
    KIND_BARRED
  }

  /** Takes what became of an edit. */
  interface Callback {
    void accept(Result result) throws RetryLaterException;
  }

  /** Finds out whether a zone that takes updates bars some kind of record. */
  interface KindCheck {
    boolean findsBarred(Set<RecordKind> kinds) throws RetryLaterException;
  }

  private record Item(NameUpdate edit, boolean unread, Callback onResult) {}

  private final ZoneClient zone;
  private final KindCheck kindCheck;
  private final List<Item> items = new ArrayList<>();
  private final List<Item> refused = new ArrayList<>();
  private int refusal;
  private boolean policyTried;

  /** Whether the zone has taken an edit, or has said that it would. */
  private boolean zoneTakesUpdates;

  private boolean kindBarred;

  UpdateBatch(ZoneClient zone) {
    this(zone, kinds -> false);
  }

  UpdateBatch(ZoneClient zone, KindCheck kindCheck) {
    this.zone = zone;
    this.kindCheck = kindCheck;
  }

  /**
   * Adds an edit, which is {@code unread} if it rests on a guess about the zone and not on a read.
   */
  void add(NameUpdate update, boolean unread, Callback onResult) {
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
    if (zoneTakesUpdates) {
      zone.faults.onUpdateAccepted();
      report(refused, Result.REFUSED);
    } else if (!refused.isEmpty()) {
      throw zone.faults.refused(refusal, kinds());
    }
  }

  private void send(List<Item> some) throws RetryLaterException {
    if (!zoneTakesUpdates && refused.size() >= REFUSALS_TO_GIVE_UP) {
      throw zone.faults.refused(refusal, kinds());
    }
    if (trySend(some)) {
      return;
    }
    send(some.subList(0, some.size() / 2));
    send(some.subList(some.size() / 2, some.size()));
  }

  private boolean trySend(List<Item> some) throws RetryLaterException {
    if (kindBarred) {
      report(some, Result.KIND_BARRED);
      return true;
    }
    Update update = new Update(zone.apex());
    some.forEach(item -> item.edit().writeTo(update));
    int rcode = zone.update(update);
    boolean conflict = ZoneClient.isConflict(rcode);
    if (rcode == Rcode.NOTIMP) {
      throw zone.faults.refused(rcode, kinds());
    }
    if (ZoneClient.isPolicyRefusal(rcode) && !policyTried) {
      policyTried = true;
      boolean open = zone.takesUpdates();
      zoneTakesUpdates |= open;
      kindBarred = open && kindCheck.findsBarred(kinds());
    }
    if (kindBarred) {
      report(some, Result.KIND_BARRED);
    } else if (rcode == Rcode.NOERROR) {
      zoneTakesUpdates = true;
      report(some, Result.DONE);
    } else if (conflict && some.stream().anyMatch(Item::unread)) {
      report(some, Result.UNSURE);
    } else if (some.size() > 1) {
      return false;
    } else if (conflict) {
      report(some, Result.CONFLICT);
    } else {
      refusal = rcode;
      refused.add(some.get(0));
    }
    return true;
  }

  private Set<RecordKind> kinds() {
    Set<RecordKind> kinds = EnumSet.noneOf(RecordKind.class);
    items.forEach(item -> kinds.addAll(item.edit().kinds()));
    return kinds;
  }

  private static void report(List<Item> some, Result result) throws RetryLaterException {
    for (Item item : some) {
      item.onResult().accept(result);
    }
  }
}
