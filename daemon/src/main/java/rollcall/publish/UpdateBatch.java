package rollcall.publish;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Update;
import rollcall.records.WriteAheadJournal;

/**
 * Sends many names' edits in few messages. A message is atomic, so one that fails is halved until
 * the edits at fault stand alone.
 *
 * <p>A full message goes while further edits are still being added, so that the server and the
 * Publisher work at the same time. The server has one message at a time, and none before the
 * journal has its edits on disk.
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

  private record Sent(List<Item> items, PendingReplies replies) {}

  private final ZoneClient zone;
  private final WriteAheadJournal journal;
  private final KindCheck kindCheck;
  private final Set<RecordKind> kinds = EnumSet.noneOf(RecordKind.class);

  /** The edits of the message that is being filled, and their size. */
  private List<Item> filling = new ArrayList<>();

  private int bytes;

  /** Full messages. So many of the first have their journal entries on disk. */
  private final Deque<List<Item>> waiting = new ArrayDeque<>();

  private int synced;
  private int nextSync = 1;

  /** The message that the server has in hand. */
  private @Nullable Sent sent;

  private final List<Item> refused = new ArrayList<>();
  private int refusal;
  private boolean policyTried;

  /** Whether the zone has taken an edit, or has said that it would. */
  private boolean zoneTakesUpdates;

  private boolean kindBarred;

  UpdateBatch(ZoneClient zone, WriteAheadJournal journal) {
    this(zone, journal, any -> false);
  }

  UpdateBatch(ZoneClient zone, WriteAheadJournal journal, KindCheck kindCheck) {
    this.journal = journal;
    this.zone = zone;
    this.kindCheck = kindCheck;
  }

  /**
   * Adds an edit, which is {@code unread} if it rests on a guess about the zone and not on a read.
   * Its journal entries must have been made. The results of earlier edits may come now.
   */
  void add(NameUpdate update, boolean unread, Callback onResult) throws RetryLaterException {
    int size = update.size(zone.apex());
    if (filling.size() == EDITS_PER_MESSAGE
        || (!filling.isEmpty() && bytes + size > BYTES_PER_MESSAGE)) {
      waiting.add(filling);
      filling = new ArrayList<>();
      bytes = 0;
    }
    filling.add(new Item(update, unread, onResult));
    bytes += size;
    if (kinds.addAll(update.kinds())) {
      policyTried = false;
    }
    // Each write of the journal covers twice as many messages as the last, as the disk may be slow.
    if (synced == 0 && waiting.size() >= nextSync) {
      nextSync = 2 * waiting.size();
      sync();
    }
    if (synced > 0 && (sent == null || sent.replies().isDone())) {
      startNext();
    }
  }

  /** Sends the rest, and reports every edit's result. */
  void finish() throws RetryLaterException {
    if (filling.isEmpty()) {
      return;
    }
    if (waiting.isEmpty() && sent == null) {
      journal.sync();
      send(filling);
    } else {
      waiting.add(filling);
      while (!waiting.isEmpty()) {
        if (synced == 0) {
          sync();
        }
        startNext();
      }
      if (sent != null) {
        settle(sent.items(), zone.finishUpdate(sent.replies()));
      }
    }
    if (zoneTakesUpdates) {
      zone.faults.onUpdateAccepted();
      report(refused, Result.REFUSED);
    } else if (!refused.isEmpty()) {
      throw zone.faults.refused(refusal, kinds);
    }
  }

  private void sync() {
    journal.sync();
    synced = waiting.size();
  }

  private void startNext() throws RetryLaterException {
    List<Item> next = waiting.remove();
    synced--;
    Update update = updateOf(next);
    Sent last = sent;
    sent = null;
    int rcode = last == null ? Rcode.NOERROR : zone.finishUpdate(last.replies());
    // A failure may decide what becomes of the next message. A success can wait until that is away.
    if (last != null && rcode != Rcode.NOERROR) {
      settle(last.items(), rcode);
    }
    if (isWorthSending(next)) {
      sent = new Sent(next, zone.startUpdate(update));
    }
    if (last != null && rcode == Rcode.NOERROR) {
      settle(last.items(), rcode);
    }
  }

  private void send(List<Item> some) throws RetryLaterException {
    if (isWorthSending(some)) {
      settle(some, zone.update(updateOf(some)));
    }
  }

  private boolean isWorthSending(List<Item> some) throws RetryLaterException {
    if (!zoneTakesUpdates && refused.size() >= REFUSALS_TO_GIVE_UP) {
      throw zone.faults.refused(refusal, kinds);
    }
    if (kindBarred) {
      report(some, Result.KIND_BARRED);
    }
    return !kindBarred;
  }

  private Update updateOf(List<Item> some) {
    Update update = new Update(zone.apex());
    some.forEach(item -> item.edit().writeTo(update));
    return update;
  }

  /** Acts on the server's answer to a message. */
  private void settle(List<Item> some, int rcode) throws RetryLaterException {
    boolean conflict = ZoneClient.isConflict(rcode);
    if (rcode == Rcode.NOTIMP) {
      throw zone.faults.refused(rcode, kinds);
    }
    if (ZoneClient.isPolicyRefusal(rcode) && !policyTried) {
      policyTried = true;
      boolean open = zone.takesUpdates();
      zoneTakesUpdates |= open;
      kindBarred = open && kindCheck.findsBarred(kinds);
    }
    if (kindBarred) {
      report(some, Result.KIND_BARRED);
    } else if (rcode == Rcode.NOERROR) {
      zoneTakesUpdates = true;
      report(some, Result.DONE);
    } else if (conflict && some.stream().anyMatch(Item::unread)) {
      report(some, Result.UNSURE);
    } else if (some.size() > 1) {
      send(some.subList(0, some.size() / 2));
      send(some.subList(some.size() / 2, some.size()));
    } else if (conflict) {
      report(some, Result.CONFLICT);
    } else {
      refusal = rcode;
      refused.add(some.get(0));
    }
  }

  private static void report(List<Item> some, Result result) throws RetryLaterException {
    for (Item item : some) {
      item.onResult().accept(result);
    }
  }
}
