package rollcall.ans;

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
import rollcall.loop.Recent;
import rollcall.loop.Schedule;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.zone.MessageCounts;

/**
 * A name that this node wants, and the dynamic update requests that show whether it may have it
 * (figures 6 and 8).
 */
final class Claim implements Requests.Maker {
  private static final Logger LOG = LoggerFactory.getLogger(AnsNode.class);

  /** A lost name is tried for again, as its owner may go: soon, and then ever more seldom. */
  private static final long FIRST_RETRY = 15_000;

  private static final long LONGEST_RETRY = 600_000;

  /** Past this many, the rival heard longest ago counts as a settled owner. */
  private static final int RIVAL_LIMIT = 64;

  final Name name;

  private final int type;
  private final Schedule schedule;
  private final RandomGenerator random;
  private final Post post;
  private final Requests requests;
  private final Timeline.Timer retry;

  /**
   * The nodes that are checking this name too, and whether each has objected to our check already.
   */
  private final Recent<IpAddress, Boolean> rivals;

  private Requests.@Nullable Request check;
  private long checkedAt = Timeline.LONG_AGO;
  private long pause = FIRST_RETRY;
  private boolean held;
  private @Nullable IpAddress owner;

  /** A name with a device id is held from the start, as only a cloned card can have it too. */
  Claim(
      Name name,
      int type,
      Schedule schedule,
      RandomGenerator random,
      Post post,
      Requests requests) {
    this.name = name;
    this.type = type;
    this.schedule = schedule;
    this.random = random;
    this.post = post;
    this.requests = requests;
    held = type != Type.CNAME;
    retry = schedule.timer(this::restart);
    rivals = new Recent<>(RIVAL_LIMIT, schedule::now);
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
  void restart() {
    drop();
    checkedAt = schedule.now();
    check = requests.start(this);
  }

  /** Checks a name that is held, unless a check has begun within this time. */
  void doubt(long millis) {
    if (held && check == null && schedule.now() >= checkedAt + millis) {
      restart();
    }
  }

  void drop() {
    retry.set(Timeline.NEVER);
    if (check != null) {
      check.cancel();
    }
    check = null;
  }

  /**
   * Takes another node's check, and says whether to object. Of two newcomers the lower address
   * does.
   */
  boolean challenged(Post.Letter letter) {
    rivals.put(
        letter.sender(),
        Boolean.TRUE.equals(rivals.get(letter.sender())),
        3 * Requests.TIMEOUT / 2);
    return held || (check != null && outranks(letter));
  }

  @Override
  public Message compose(int id) {
    Update update = new Update(name);
    update.getHeader().setID(id);
    update.absent(name, type);
    return update;
  }

  @Override
  public void replied(Post.Letter reply) {
    if (reply.message().getRcode() != Rcode.YXRRSET) {
      post.counts.add(MessageCounts.Fate.OFF_TOPIC);
      return;
    }
    // A newcomer objects only until it has had our own objection. Of two holders the lower address
    // stays.
    Boolean objected = rivals.get(reply.sender());
    if (held && objected != null && (!objected || outranks(reply))) {
      rivals.put(reply.sender(), true, 3 * Requests.TIMEOUT / 2);
      return;
    }
    boolean news = owner == null;
    drop();
    held = false;
    owner = reply.sender();
    retry.set(schedule.now() + pause + random.nextLong(pause / 2));
    pause = Math.min(LONGEST_RETRY, 2 * pause);
    if (news) {
      LOG.warn("name conflict: {}", problem().orElseThrow());
    }
  }

  @Override
  public void ended() {
    if (!held) {
      LOG.info("{} is this node's: no other claims it", name.toString(true));
    }
    check = null;
    held = true;
    owner = null;
    pause = FIRST_RETRY;
  }

  private boolean outranks(Post.Letter other) {
    return post.source(other.datagram().link()).compareTo(other.sender()) < 0;
  }
}
