package rollcall.ans;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Message;
import org.xbill.DNS.TSIGRecord;
import rollcall.loop.Schedule;
import rollcall.loop.Timeline;
import rollcall.zone.MessageCounts;
import rollcall.zone.Question;

/** The queries and checks that are under way: it repeats them, and matches replies to them. */
final class Requests {
  /** LLMNR_TIMEOUT and MAX_RETRANS, in the paper's section 2.2. */
  static final long TIMEOUT = 1000;

  private static final int REPEATS = 3;

  /** Whoever made a request. */
  interface Maker {
    /** The message, afresh for each try. */
    Message compose(int id);

    void replied(Post.Letter reply);

    /** The request is over. */
    void ended();
  }

  /** One request, over all its tries. */
  final class Request {
    private final Maker maker;
    private final List<Integer> ids = new ArrayList<>();
    private final Timeline.Timer timer = schedule.timer(this::timeOut);
    private int allowed = 1 + REPEATS;

    private Request(Maker maker) {
      this.maker = maker;
    }

    /** At most so many tries follow those that have been made. */
    void stopAfter(int more) {
      allowed = Math.min(1 + REPEATS, ids.size() + more);
    }

    /** Ends it without telling its maker. */
    void cancel() {
      timer.set(Timeline.NEVER);
      ids.forEach(tries::remove);
    }

    private void timeOut() {
      if (ids.size() >= allowed) {
        cancel();
        maker.ended();
      } else {
        send();
      }
    }

    /** Each try has an id of its own, so that no relay takes it for an echo of the last. */
    private void send() {
      int id = random.nextInt(0x10000);
      while (tries.containsKey(id)) {
        id = random.nextInt(0x10000);
      }
      Message message = maker.compose(id);
      ids.add(id);
      tries.put(id, new Try(this, message, post.multicast(message)));
      timer.set(schedule.now() + TIMEOUT);
    }
  }

  private record Try(Request request, Message message, @Nullable TSIGRecord signature) {}

  private final Schedule schedule;
  private final RandomGenerator random;
  private final Post post;
  private final Map<Integer, Try> tries = new HashMap<>();

  Requests(Schedule schedule, RandomGenerator random, Post post) {
    this.schedule = schedule;
    this.random = random;
    this.post = post;
  }

  Request start(Maker maker) {
    Request request = new Request(maker);
    request.send();
    return request;
  }

  /**
   * Whether a signed request is one of this node's own, come back from another address, as far as
   * id and question tell. An objection to it could be sent back too, and would be rightly signed.
   */
  boolean isReflection(Post.Letter request) {
    Try own = tries.get(request.message().getHeader().getID());
    return own != null
        && own.signature() != null
        && Question.of(own.message().getQuestion()).equals(request.question());
  }

  /** Takes a reply; false if it has no request's id and question. */
  boolean take(Post.Letter reply) {
    Try asked = tries.get(reply.message().getHeader().getID());
    if (asked == null
        || asked.message().getHeader().getOpcode() != reply.message().getHeader().getOpcode()
        || !Question.of(asked.message().getQuestion()).equals(reply.question())) {
      return false;
    }
    if (post.isAuthentic(reply, asked.signature())) {
      asked.request().maker.replied(reply);
    } else {
      post.counts.add(MessageCounts.Fate.UNSIGNED);
    }
    return true;
  }
}
