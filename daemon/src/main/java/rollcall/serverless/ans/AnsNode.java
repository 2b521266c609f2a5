package rollcall.serverless.ans;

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
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupMethod;
import rollcall.lookup.LookupResult;
import rollcall.lookup.NameLookup;
import rollcall.loop.TimerGroup;
import rollcall.loop.TokenBucket;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.serverless.common.CoalescingLookupCache;
import rollcall.serverless.common.InterfaceAddresses;
import rollcall.serverless.common.MessageCounters;
import rollcall.serverless.common.UdpDatagram;
import rollcall.wire.DnsMessages;
import rollcall.wire.TsigKey;

/** One node's ANS Responder and Resolver. The thread that owns the timeline owns it. */
public final class AnsNode implements NameLookup {
  private final AnsNodeSettings nodeSettings;
  private final TimerGroup timers;
  private final AnsMessageSender messageSender;
  private final AnsPendingRequests requests;
  private final AnsLocalRecords localRecords;
  private final CoalescingLookupCache lookups;
  private final AnsMulticastRelay relay;
  private final DuplicateRequestFilter duplicates;
  private final TokenBucket replyRateLimit = new TokenBucket(2000, 1);

  /** Takes a datagram for one other node to it. */
  public interface UnicastSender {
    /** Sends one. A neighbour is a node that was heard on the datagram's link, with no relay. */
    void send(UdpDatagram datagram, boolean toNeighbour);
  }

  /** Where a node's datagrams go, and the frames that it relays on each link. */
  public record Outputs(
      Consumer<UdpDatagram> multicast, UnicastSender unicast, BiConsumer<String, byte[]> frames) {}

  /** A node with no link up yet. */
  public AnsNode(
      AnsNodeSettings nodeSettings,
      HostLabel user,
      @Nullable TsigKey key,
      TimerGroup timers,
      RandomGenerator random,
      Outputs outputs) {
    this.nodeSettings = nodeSettings;
    this.timers = timers;
    messageSender = new AnsMessageSender(nodeSettings.port(), key, random, outputs);
    requests = new AnsPendingRequests(timers, random, messageSender);
    localRecords =
        new AnsLocalRecords(
            nodeSettings,
            user,
            (name, type) -> new AnsNameClaim(name, type, timers, random, messageSender, requests));
    relay = new AnsMulticastRelay(nodeSettings, timers, random, messageSender, outputs.frames());
    duplicates = new DuplicateRequestFilter(timers);
    lookups = new CoalescingLookupCache(LookupMethod.ANS, timers::now, this::startQuery);
  }

  /** The groups to be a member of on each link. */
  public List<IpAddress> groups() {
    return localRecords.groups();
  }

  /** Takes the links that are up and have an IPv6 address, which comes first. */
  public void update(List<InterfaceAddresses> nics) {
    messageSender.nics = nics;
    localRecords.update(nics);
  }

  /** The records that it answers with now. */
  public List<Record> records() {
    return localRecords.records("");
  }

  /** The names that it has lost. */
  public Stream<String> problems() {
    return localRecords.problems();
  }

  /** What has become of its messages. */
  public MessageCounters counts() {
    return messageSender.counts;
  }

  @Override
  public void ask(DnsQuestion question, Consumer<LookupResult> callback) {
    Name name = question.name();
    Optional<DnsAnswer> own = localRecords.answer(question, "");
    if (!name.subdomain(nodeSettings.domain())) {
      callback.accept(LookupResult.local(DnsAnswer.REFUSED, LookupMethod.ANS));
    } else if (name.equals(nodeSettings.domain())
        || name.equals(AnsNodeSettings.EUI_64.in(nodeSettings.domain()))) {
      callback.accept(LookupResult.local(DnsAnswer.of(List.of()), LookupMethod.ANS));
    } else if (own.isPresent() && localRecords.claim(name).isPresent()) {
      // After a merge, the two holders may be the only ones who ever ask.
      localRecords.claim(name).get().recheckIfOlderThan(1000 * AnsLocalRecords.TTL);
      callback.accept(LookupResult.local(own.get(), LookupMethod.ANS));
    } else if (messageSender.nics.isEmpty()) {
      callback.accept(LookupResult.local(DnsAnswer.FAILED, LookupMethod.ANS));
    } else {
      lookups.ask(question, callback);
    }
  }

  private void startQuery(DnsQuestion question) {
    new AnsQuery(question, nodeSettings.domain(), messageSender, lookups)
        .start(requests, localRecords.answer(question, ""));
  }

  /** Takes a datagram from its port (figure 5, steps 7 to 9). */
  public void receive(UdpDatagram datagram) {
    if (messageSender.isOwn(datagram.remote())) {
      return;
    }
    messageSender.counts.add(MessageCounters.Counter.RECEIVED);
    Optional<Message> message = DnsMessages.parse(datagram.payload());
    if (message.isEmpty()) {
      messageSender.counts.add(MessageCounters.Counter.MALFORMED);
    } else if (messageSender.nic(datagram.link()).isEmpty()) {
      messageSender.counts.add(MessageCounters.Counter.OFF_TOPIC);
    } else if (message.get().getHeader().getFlag(Flags.QR)) {
      onResponse(new AnsMessageSender.ReceivedMessage(datagram, message.get()));
    } else {
      onRequest(new AnsMessageSender.ReceivedMessage(datagram, message.get()));
    }
  }

  /** Takes a datagram to any name's group, for the relay. */
  public void receiveForRelay(UdpDatagram datagram) {
    relay.receive(datagram);
  }

  /** Stops it; whoever waits for an answer gets a failure. */
  public void stop() {
    timers.stop();
    lookups.failAll();
  }

  private void onResponse(AnsMessageSender.ReceivedMessage received) {
    if (requests.matchReply(received)) {
      return;
    }
    Optional<AnsNameClaim> claim =
        localRecords.claim(received.question().name()).filter(AnsNameClaim::isHeld);
    if (claim.isEmpty() || received.message().getHeader().getOpcode() != Opcode.QUERY) {
      messageSender.counts.add(MessageCounters.Counter.UNASKED);
    } else if (!messageSender.isAuthentic(received, null)) {
      messageSender.counts.add(MessageCounters.Counter.UNSIGNED);
    } else {
      claim.get().recheckIfOlderThan(0);
    }
  }

  private void onRequest(AnsMessageSender.ReceivedMessage received) {
    if (!isRequest(received, nodeSettings.domain())) {
      messageSender.counts.add(MessageCounters.Counter.OFF_TOPIC);
    } else if (!messageSender.isAuthentic(received, null)) {
      messageSender.counts.add(MessageCounters.Counter.UNSIGNED);
    } else if (requests.isReflection(received)) {
      messageSender.counts.add(MessageCounters.Counter.UNASKED);
    } else if (duplicates.isNew(received.datagram())) {
      boolean query = received.message().getHeader().getOpcode() == Opcode.QUERY;
      (query ? answer(received) : conflictReply(received))
          .ifPresent(
              reply -> {
                if (replyRateLimit.take(timers.now())) {
                  messageSender.reply(received, reply);
                } else {
                  messageSender.counts.add(MessageCounters.Counter.LIMITED);
                }
              });
    }
  }

  private Optional<Message> answer(AnsMessageSender.ReceivedMessage query) {
    return localRecords
        .answer(query.question(), query.datagram().link())
        .map(answer -> answer.replyTo(query.message().getHeader().getID(), query.question()));
  }

  private Optional<Message> conflictReply(AnsMessageSender.ReceivedMessage check) {
    if (localRecords
        .claim(check.question().name())
        .filter(claim -> claim.onConflictingCheck(check))
        .isEmpty()) {
      return Optional.empty();
    }
    Message reply =
        new DnsAnswer(Rcode.YXRRSET, List.of(), List.of())
            .replyTo(check.message().getHeader().getID(), check.question());
    reply.getHeader().setOpcode(Opcode.UPDATE);
    reply.getHeader().unsetFlag(Flags.AA);
    return Optional.of(reply);
  }

  /**
   * Whether it is a query or a check for a name in the domain, sent to that name's group or to one
   * node.
   */
  static boolean isRequest(AnsMessageSender.ReceivedMessage received, Name domain) {
    Message message = received.message();
    Name name = received.question().name();
    IpAddress destination = received.datagram().local();
    List<Record> prerequisites = message.getSection(Section.PREREQ);
    boolean check =
        message.getHeader().getOpcode() == Opcode.UPDATE
            && message.getSection(Section.UPDATE).isEmpty()
            && prerequisites.size() == 1
            && prerequisites.get(0).getDClass() == DClass.NONE
            && prerequisites.get(0).getName().equals(name);
    return !message.getHeader().getFlag(Flags.QR)
        && (check || message.getHeader().getOpcode() == Opcode.QUERY)
        && message.getQuestion().getDClass() == DClass.IN
        && name.subdomain(domain)
        && (!destination.isMulticast() || destination.equals(AnsMulticastGroups.of(name)));
  }
}
