package rollcall.channel;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import rollcall.loop.EventLoop;
import rollcall.loop.Threads;

/**
 * Moves messages between a line and a party on the event loop. Nothing is queued in between: the
 * reader waits until the party has heard, and the party is asked to speak only when the line has
 * room.
 */
final class Conversation {
  static final int NOTES_A_TURN = 64;
  private static final long KEEP_ALIVE = 1000;

  /** One end. It runs on the loop. */
  interface Party {
    void hear(Note note);

    /** Adds what it has to say, up to about {@link #NOTES_A_TURN}. */
    void speak(List<Note> notes);

    void end();
  }

  private final EventLoop loop;
  private final Line line;
  private final Semaphore nudges = new Semaphore(0);
  private volatile boolean over;

  Conversation(EventLoop loop, Line line) {
    this.loop = loop;
    this.line = line;
  }

  /** The party has something to say. */
  void nudge() {
    if (nudges.availablePermits() == 0) {
      nudges.release();
    }
  }

  void cut() {
    line.cut();
  }

  /** Talks until the line fails, and throws the cause. */
  void hold(Party party) throws IOException {
    Thread writer = Threads.start("channel-out", () -> speak(party));
    try {
      while (true) {
        List<Note> notes = new ArrayList<>();
        do {
          notes.add(line.read());
        } while (notes.size() < NOTES_A_TURN && line.hasMore());
        loop.call(
            () -> {
              notes.forEach(party::hear);
              return notes;
            });
      }
    } finally {
      over = true;
      writer.interrupt();
      line.cut();
      loop.post(party::end);
    }
  }

  private void speak(Party party) {
    try {
      long spoke = loop.millis();
      while (!over) {
        List<Note> notes =
            loop.call(
                () -> {
                  List<Note> said = new ArrayList<>();
                  party.speak(said);
                  return said;
                });
        if (!notes.isEmpty() || loop.millis() >= spoke + KEEP_ALIVE) {
          line.write(notes.isEmpty() ? List.of(Note.Signal.PING) : notes);
          spoke = loop.millis();
        }
        if (notes.size() < NOTES_A_TURN
            && nudges.tryAcquire(spoke + KEEP_ALIVE - loop.millis(), TimeUnit.MILLISECONDS)) {
          nudges.drainPermits();
        }
      }
    } catch (IOException | InterruptedException | CancellationException e) {
      // The reader finds out too, and tells the cause.
    } finally {
      line.cut();
    }
  }
}
