package rollcall.serverless.ans;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Message;
import org.xbill.DNS.TSIGRecord;
import rollcall.lookup.DnsQuestion;
import rollcall.loop.Timeline;
import rollcall.loop.TimerGroup;
import rollcall.serverless.common.MessageCounters;

/** The queries and checks that are under way: it repeats them, and matches replies to them. */
final class AnsPendingRequests {
  /** LLMNR_TIMEOUT and MAX_RETRANS, in the paper's section 2.2. */
  static final long LLMNR_TIMEOUT = 1000;

  private static final int MAX_RETRANS = 3;

  /** Whoever made a request. */
  interface Requester {
    /** The message, afresh for each try. */
    Message buildMessage(int id);

    void onReply(AnsMessageSender.ReceivedMessage reply);

    /** The request is over. */
    void onFinished();
  }

  /** One request, over all its tries. */
  final class Request {
    private final Requester requester;
    private final List<Integer> ids = new ArrayList<>();
    private final Timeline.Timer timer = timers.timer(this::onTimeout);
    private int maxAttempts = 1 + MAX_RETRANS;

    private Request(Requester requester) {
      this.requester = requester;
    }

    /** At most so many tries follow those that have been made. */
    void stopAfter(int more) {
      maxAttempts = Math.min(1 + MAX_RETRANS, ids.size() + more);
    }

    /** Ends it without telling its maker. */
    void cancel() {
      timer.set(Timeline.NEVER);
      ids.forEach(attempts::remove);
    }

    private void onTimeout() {
      if (ids.size() >= maxAttempts) {
        cancel();
        requester.onFinished();
      } else {
        send();
      }
    }

    /** Each try has an id of its own, so that no relay takes it for an echo of the last. */
    private void send() {
      int id = random.nextInt(0x10000);
      while (attempts.containsKey(id)) {
        id = random.nextInt(0x10000);
      }
      Message message = requester.buildMessage(id);
      ids.add(id);
      attempts.put(id, new Attempt(this, message, messageSender.multicast(message)));
      timer.set(timers.now() + LLMNR_TIMEOUT);
    }
  }

  private record Attempt(Request request, Message message, @Nullable TSIGRecord signature) {}

  private final TimerGroup timers;
  private final RandomGenerator random;
  private final AnsMessageSender messageSender;
  private final Map<Integer, Attempt> attempts = new HashMap<>();

  AnsPendingRequests(TimerGroup timers, RandomGenerator random, AnsMessageSender messageSender) {
    this.timers = timers;
    this.random = random;
    this.messageSender = messageSender;
  }

  Request start(Requester requester) {
    Request request = new Request(requester);
    request.send();
    return request;
  }

  /**
   * Whether a signed request is one of this node's own, come back from another address, as far as
   * id and question tell. An objection to it could be sent back too, and would be rightly signed.
   */
  boolean isReflection(AnsMessageSender.ReceivedMessage request) {
    Attempt own = attempts.get(request.message().getHeader().getID());
    return own != null
        && own.signature() != null
        && DnsQuestion.of(own.message().getQuestion()).equals(request.question());
  }

  /** Takes a reply; false if it has no request's id and question. */
  boolean matchReply(AnsMessageSender.ReceivedMessage reply) {
    Attempt attempt = attempts.get(reply.message().getHeader().getID());
    if (attempt == null
        || attempt.message().getHeader().getOpcode() != reply.message().getHeader().getOpcode()
        || !DnsQuestion.of(attempt.message().getQuestion()).equals(reply.question())) {
      return false;
    }
    if (messageSender.isAuthentic(reply, attempt.signature())) {
      attempt.request().requester.onReply(reply);
    } else {
      messageSender.counts.add(MessageCounters.Counter.UNSIGNED);
    }
    return true;
  }
}
