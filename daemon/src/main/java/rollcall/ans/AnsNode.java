package rollcall.ans;

import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Opcode;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import rollcall.loop.Schedule;
import rollcall.loop.TokenBucket;
import rollcall.net.IpAddress;
import rollcall.net.Label;
import rollcall.net.Nic;
import rollcall.wire.Datagram;
import rollcall.wire.Key;
import rollcall.wire.Messages;
import rollcall.zone.Answer;
import rollcall.zone.Askers;
import rollcall.zone.Finding;
import rollcall.zone.Means;
import rollcall.zone.MessageCounts;
import rollcall.zone.Question;
import rollcall.zone.Way;

/** One node's ANS Responder and Resolver. The thread that owns the schedule owns it. */
public final class AnsNode implements Way {
  private final Profile profile;
  private final Schedule schedule;
  private final Post post;
  private final Requests requests;
  private final NodeZone zone;
  private final Askers askers;
  private final Relay relay;
  private final Echoes echoes;
  private final TokenBucket replies = new TokenBucket(2000, 1);

  /** Where a node's datagrams go, and the frames that it relays on each link. */
  public record Outlets(Consumer<Datagram> socket, BiConsumer<String, byte[]> frames) {}

  /** A node with no link up yet. */
  public AnsNode(
      Profile profile,
      Label user,
      @Nullable Key key,
      Schedule schedule,
      RandomGenerator random,
      Outlets outlets) {
    this.profile = profile;
    this.schedule = schedule;
    post = new Post(profile.port(), key, random, outlets.socket());
    requests = new Requests(schedule, random, post);
    zone =
        new NodeZone(
            profile, user, (name, type) -> new Claim(name, type, schedule, random, post, requests));
    relay = new Relay(profile, schedule, random, post, outlets.frames());
    echoes = new Echoes(schedule);
    askers = new Askers(Means.ANS, schedule::now, this::search);
  }

  /** The groups to be a member of on each link. */
  public List<IpAddress> groups() {
    return zone.groups();
  }

  /** Takes the links that are up and have an IPv6 address, which comes first. */
  public void update(List<Nic> nics) {
    post.nics = nics;
    zone.update(nics);
  }

  /** The records that it answers with now. */
  public List<Record> records() {
    return zone.records("");
  }

  /** The names that it has lost. */
  public Stream<String> problems() {
    return zone.problems();
  }

  /** What has become of its messages. */
  public MessageCounts counts() {
    return post.counts;
  }

  @Override
  public void ask(Question question, Consumer<Finding> asker) {
    Name name = question.name();
    Optional<Answer> own = zone.answer(question, "");
    if (!name.subdomain(profile.domain())) {
      asker.accept(Finding.here(Answer.REFUSED, Means.ANS));
    } else if (name.equals(profile.domain()) || name.equals(Profile.EUI_64.in(profile.domain()))) {
      asker.accept(Finding.here(Answer.of(List.of()), Means.ANS));
    } else if (own.isPresent() && zone.claim(name).isPresent()) {
      // After a merge, the two holders may be the only ones who ever ask.
      zone.claim(name).get().doubt(1000 * NodeZone.TTL);
      asker.accept(Finding.here(own.get(), Means.ANS));
    } else if (post.nics.isEmpty()) {
      asker.accept(Finding.here(Answer.FAILED, Means.ANS));
    } else {
      askers.ask(question, asker);
    }
  }

  private void search(Question question) {
    new Search(question, profile.domain(), post, askers).start(requests, zone.answer(question, ""));
  }

  /** Takes a datagram from its port (figure 5, steps 7 to 9). */
  public void receive(Datagram datagram) {
    if (post.isOwn(datagram.remote())) {
      return;
    }
    post.counts.add(MessageCounts.Fate.RECEIVED);
    Optional<Message> message = Messages.parse(datagram.payload());
    if (message.isEmpty()) {
      post.counts.add(MessageCounts.Fate.MALFORMED);
    } else if (post.nic(datagram.link()).isEmpty()) {
      post.counts.add(MessageCounts.Fate.OFF_TOPIC);
    } else if (message.get().getHeader().getFlag(Flags.QR)) {
      response(new Post.Letter(datagram, message.get()));
    } else {
      request(new Post.Letter(datagram, message.get()));
    }
  }

  /** Takes a datagram to any name's group, for the relay. */
  public void overhear(Datagram datagram) {
    relay.overhear(datagram);
  }

  /** Stops it; whoever waits for an answer gets a failure. */
  public void stop() {
    schedule.stop();
    askers.dismiss();
  }

  private void response(Post.Letter letter) {
    if (requests.take(letter)) {
      return;
    }
    Optional<Claim> claim = zone.claim(letter.question().name()).filter(Claim::isHeld);
    if (claim.isEmpty() || letter.message().getHeader().getOpcode() != Opcode.QUERY) {
      post.counts.add(MessageCounts.Fate.UNASKED);
    } else if (!post.isAuthentic(letter, null)) {
      post.counts.add(MessageCounts.Fate.UNSIGNED);
    } else {
      claim.get().doubt(0);
    }
  }

  private void request(Post.Letter letter) {
    if (!isRequest(letter, profile.domain())) {
      post.counts.add(MessageCounts.Fate.OFF_TOPIC);
    } else if (!post.isAuthentic(letter, null)) {
      post.counts.add(MessageCounts.Fate.UNSIGNED);
    } else if (requests.isReflection(letter)) {
      post.counts.add(MessageCounts.Fate.UNASKED);
    } else if (echoes.isNew(letter.datagram())) {
      boolean query = letter.message().getHeader().getOpcode() == Opcode.QUERY;
      (query ? answer(letter) : objection(letter))
          .ifPresent(
              reply -> {
                if (replies.take(schedule.now())) {
                  post.reply(letter, reply);
                } else {
                  post.counts.add(MessageCounts.Fate.LIMITED);
                }
              });
    }
  }

  private Optional<Message> answer(Post.Letter query) {
    return zone.answer(query.question(), query.datagram().link())
        .map(answer -> answer.replyTo(query.message().getHeader().getID(), query.question()));
  }

  private Optional<Message> objection(Post.Letter check) {
    if (zone.claim(check.question().name()).filter(claim -> claim.challenged(check)).isEmpty()) {
      return Optional.empty();
    }
    Message reply =
        new Answer(Rcode.YXRRSET, List.of(), List.of())
            .replyTo(check.message().getHeader().getID(), check.question());
    reply.getHeader().setOpcode(Opcode.UPDATE);
    reply.getHeader().unsetFlag(Flags.AA);
    return Optional.of(reply);
  }

  /**
   * Whether it is a query or a check for a name in the domain, sent to that name's group or to one
   * node.
   */
  static boolean isRequest(Post.Letter letter, Name domain) {
    Message message = letter.message();
    Name name = letter.question().name();
    IpAddress addressee = letter.datagram().local();
    List<Record> conditions = message.getSection(Section.PREREQ);
    boolean check =
        message.getHeader().getOpcode() == Opcode.UPDATE
            && message.getSection(Section.UPDATE).isEmpty()
            && conditions.size() == 1
            && conditions.get(0).getDClass() == DClass.NONE
            && conditions.get(0).getName().equals(name);
    return !message.getHeader().getFlag(Flags.QR)
        && (check || message.getHeader().getOpcode() == Opcode.QUERY)
        && message.getQuestion().getDClass() == DClass.IN
        && name.subdomain(domain)
        && (!addressee.isMulticast() || addressee.equals(Groups.of(name)));
  }
}
