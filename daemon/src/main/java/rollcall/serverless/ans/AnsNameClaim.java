package rollcall.serverless.ans;

import java.util.Optional;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;
import org.xbill.DNS.Update;
import rollcall.loop.ExpiringMap;
import rollcall.loop.Timeline;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;
import rollcall.serverless.common.MessageCounters;

/**
 * A name that this node wants, and the dynamic update requests that show whether it may have it
 * (figures 6 and 8).
 */
final class AnsNameClaim implements AnsPendingRequests.Requester {
  private static final Logger LOG = LoggerFactory.getLogger(AnsNode.class);

  /** A lost name is tried for again, as its owner may go: soon, and then ever more seldom. */
  private static final long FIRST_RETRY_DELAY = 15_000;

  private static final long MAX_RETRY_DELAY = 600_000;

  /** Past this many, the rival heard longest ago counts as a settled owner. */
  private static final int CONTENDER_LIMIT = 64;

  final Name name;

  private final int type;
  private final TimerGroup timers;
  private final RandomGenerator random;
  private final AnsMessageSender messageSender;
  private final AnsPendingRequests requests;
  private final Timeline.Timer retryTimer;

  /**
   * The nodes that are checking this name too, and whether each has objected to our check already.
   */
  private final ExpiringMap<IpAddress, Boolean> contenders;

  private AnsPendingRequests.@Nullable Request check;
  private long checkedAt = Timeline.LONG_AGO;
  private long retryDelay = FIRST_RETRY_DELAY;
  private boolean held;
  private @Nullable IpAddress owner;

  /** A name with a device id is held from the start, as only a cloned card can have it too. */
  AnsNameClaim(
      Name name,
      int type,
      TimerGroup timers,
      RandomGenerator random,
      AnsMessageSender messageSender,
      AnsPendingRequests requests) {
    this.name = name;
    this.type = type;
    this.timers = timers;
    this.random = random;
    this.messageSender = messageSender;
    this.requests = requests;
    held = type != Type.CNAME;
    retryTimer = timers.timer(this::restartCheck);
    contenders = new ExpiringMap<>(CONTENDER_LIMIT, timers::now);
  }

  boolean isHeld() {
    return held;
  }

  Optional<String> problem() {
    return Optional.ofNullable(owner)
        .map(
            other ->
                name.toString(true)
                    + " belongs to "
                    + other
                    + ", so this node has withdrawn it; give one of them another "
                    + (type == Type.CNAME ? "name" : "ans.user_id or MAC"));
  }

  /** Checks the name afresh, as the node may be among others now. */
  void restartCheck() {
    cancelCheck();
    checkedAt = timers.now();
    check = requests.start(this);
  }

  /** Checks a name that is held, unless a check has begun within this time. */
  void recheckIfOlderThan(long millis) {
    if (held && check == null && timers.now() >= checkedAt + millis) {
      restartCheck();
    }
  }

  void cancelCheck() {
    retryTimer.set(Timeline.NEVER);
    if (check != null) {
      check.cancel();
    }
    check = null;
  }

  /**
   * Takes another node's check, and says whether to object. Of two newcomers the lower address
   * does.
   */
  boolean onConflictingCheck(AnsMessageSender.ReceivedMessage received) {
    contenders.put(
        received.sender(),
        Boolean.TRUE.equals(contenders.get(received.sender())),
        3 * AnsPendingRequests.LLMNR_TIMEOUT / 2);
    return held || (check != null && winsTieBreak(received));
  }

  @Override
  public Message buildMessage(int id) {
    Update update = new Update(name);
    update.getHeader().setID(id);
    update.absent(name, type);
    return update;
  }

  @Override
  public void onReply(AnsMessageSender.ReceivedMessage reply) {
    if (reply.message().getRcode() != Rcode.YXRRSET) {
      messageSender.counts.add(MessageCounters.Counter.OFF_TOPIC);
      return;
    }
    // A newcomer objects only until it has had our own objection. Of two holders the lower address
    // stays.
    Boolean objected = contenders.get(reply.sender());
    if (held && objected != null && (!objected || winsTieBreak(reply))) {
      contenders.put(reply.sender(), true, 3 * AnsPendingRequests.LLMNR_TIMEOUT / 2);
      return;
    }
    boolean newConflict = owner == null;
    cancelCheck();
    held = false;
    owner = reply.sender();
    retryTimer.set(timers.now() + retryDelay + random.nextLong(retryDelay / 2));
    retryDelay = Math.min(MAX_RETRY_DELAY, 2 * retryDelay);
    if (newConflict) {
      LOG.warn("name conflict: {}", problem().orElseThrow());
    }
  }

  @Override
  public void onFinished() {
    if (!held) {
      LOG.info("{} is this node's: no other claims it", name.toString(true));
    }
    check = null;
    held = true;
    owner = null;
    retryDelay = FIRST_RETRY_DELAY;
  }

  private boolean winsTieBreak(AnsMessageSender.ReceivedMessage other) {
    return messageSender.source(other.datagram().link()).compareTo(other.sender()) < 0;
  }
}
