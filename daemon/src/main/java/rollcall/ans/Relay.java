package rollcall.ans;

import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.random.RandomGenerator;
import rollcall.loop.Schedule;
import rollcall.loop.TokenBucket;
import rollcall.net.IpAddress;
import rollcall.net.Nic;
import rollcall.wire.Datagram;
import rollcall.wire.Messages;
import rollcall.wire.Probes;
import rollcall.zone.MessageCounts;

/**
 * Sends each group's requests on, once, as from their first sender. It stands in for multicast
 * routing.
 */
final class Relay {
  /** Neighbours that heard the same frame should not all speak at once (RFC 5148). */
  private static final int JITTER = 3;

  private final Profile profile;
  private final Schedule schedule;
  private final RandomGenerator random;
  private final Post post;
  private final BiConsumer<String, byte[]> frames;
  private final Echoes echoes;
  private final TokenBucket budget = new TokenBucket(2000, 2);

  Relay(
      Profile profile,
      Schedule schedule,
      RandomGenerator random,
      Post post,
      BiConsumer<String, byte[]> frames) {
    this.profile = profile;
    this.schedule = schedule;
    this.random = random;
    this.post = post;
    this.frames = frames;
    echoes = new Echoes(schedule);
  }

  void overhear(Datagram datagram) {
    IpAddress sender = datagram.remote();
    // No answer could reach a link-local sender from further off.
    if (datagram.hopLimit() <= 1
        || !sender.isAssignable()
        || sender.isLinkLocal()
        || post.isOwn(datagram.remote())
        || !echoes.isNew(datagram)) {
      return;
    }
    Optional<Post.Letter> letter =
        Messages.parse(datagram.payload()).map(message -> new Post.Letter(datagram, message));
    if (letter.isEmpty()) {
      post.counts.add(MessageCounts.Fate.MALFORMED);
    } else if (!AnsNode.isRequest(letter.get(), profile.domain())) {
      post.counts.add(MessageCounts.Fate.OFF_TOPIC);
    } else if (!post.isAuthentic(letter.get(), null)) {
      post.counts.add(MessageCounts.Fate.UNSIGNED);
    } else if (!budget.take(schedule.now())) {
      post.counts.add(MessageCounts.Fate.LIMITED);
    } else {
      schedule.after(random.nextInt(JITTER), () -> send(datagram));
    }
  }

  private void send(Datagram datagram) {
    IpAddress group = datagram.local();
    for (Nic nic : post.nics) {
      post.counts.add(MessageCounts.Fate.RELAYED);
      frames.accept(
          nic.name(),
          new Probes(nic.mac(), datagram.remote(), Probes.groupMac(group))
              .udp(
                  datagram.remotePort(),
                  group,
                  profile.port(),
                  datagram.hopLimit() - 1,
                  datagram.payload()));
    }
  }
}
