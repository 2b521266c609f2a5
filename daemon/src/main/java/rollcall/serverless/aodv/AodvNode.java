package rollcall.serverless.aodv;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupMethod;
import rollcall.lookup.LookupResult;
import rollcall.lookup.NameLookup;
import rollcall.loop.ExpiringMap;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.net.ReverseName;
import rollcall.serverless.common.CoalescingLookupCache;
import rollcall.serverless.common.InterfaceAddresses;
import rollcall.serverless.common.MessageCounters;
import rollcall.serverless.common.UdpDatagram;
import rollcall.wire.MalformedException;

/**
 * One node of the mesh: a router for each prefix, and names over them. The thread that owns the
 * timeline owns it.
 */
public final class AodvNode implements NameLookup {
  private final TimerGroup timers;
  private final RandomGenerator random;
  private final MessageCounters counts = new MessageCounters();
  private final List<AodvRouter> routers = new ArrayList<>();
  private final AodvNameResponder responder;
  private final CoalescingLookupCache lookups;
  private final Map<DnsQuestion, AodvNameQuery> queries = new HashMap<>();

  /**
   * The names that have just been found, and for which type. Silence about another means only that
   * they lack it.
   */
  private final ExpiringMap<Name, Integer> recentlyResolved;

  /**
   * What a node acts through.
   *
   * @param frames sends a datagram to a MAC, past the kernel's routes
   * @param upstream a gateway's DNS server, which must answer on the node's thread
   */
  public record Outputs(
      Consumer<UdpDatagram> socket,
      BiConsumer<UdpDatagram, Mac> frames,
      ForwardingPlane forwarding,
      @Nullable NameLookup upstream) {}

  /** A node with no link up yet. */
  public AodvNode(
      AodvNodeSettings nodeSettings,
      OwnSequenceNumber sequence,
      TimerGroup timers,
      RandomGenerator random,
      Outputs outputs) {
    this.timers = timers;
    this.random = random;
    responder = new AodvNameResponder(nodeSettings, routers, timers, sequence, outputs.upstream());
    lookups = new CoalescingLookupCache(LookupMethod.AODV, timers::now, this::startQuery);
    recentlyResolved = new ExpiringMap<>(1024, timers::now);
    nodeSettings
        .prefixes()
        .forEach(
            prefix ->
                routers.add(
                    new AodvRouter(
                        new AodvPrefixLinks(prefix, timers, counts, outputs),
                        timers,
                        random,
                        sequence,
                        outputs.forwarding(),
                        new NameExtensionHandler())));
  }

  /** Takes the links that are up. */
  public void update(List<InterfaceAddresses> nics) {
    routers.forEach(router -> router.update(nics));
  }

  /** This node's address in each prefix that it has one in. */
  public Map<IpPrefix, IpAddress> addresses() {
    return routers.stream()
        .map(router -> router.interfaces)
        .filter(AodvPrefixLinks::isUp)
        .collect(
            Collectors.toMap(interfaces -> interfaces.prefix, AodvPrefixLinks::primaryAddress));
  }

  /** Every route, valid or remembered, by destination. */
  public List<AodvRouteView> routes() {
    return routers.stream()
        .flatMap(router -> router.table.views())
        .sorted(Comparator.comparing(AodvRouteView::destination))
        .toList();
  }

  /** What has become of its messages. */
  public MessageCounters counts() {
    return counts;
  }

  /** Takes a datagram from its port. */
  public void receive(UdpDatagram datagram) {
    IpAddress sender = datagram.remote();
    if (routers.stream().anyMatch(router -> router.interfaces.isOwn(sender))) {
      return;
    }
    counts.add(MessageCounters.Counter.RECEIVED);
    try {
      AodvMessage message = AodvCodec.decode(datagram.payload(), sender.toBytes().length);
      List<AodvRouter> matching =
          routers.stream().filter(router -> isFor(router.interfaces, message, datagram)).toList();
      matching.forEach(router -> router.receive(message, datagram));
      if (matching.isEmpty()) {
        counts.add(MessageCounters.Counter.OFF_TOPIC);
      }
    } catch (MalformedException e) {
      counts.add(MessageCounters.Counter.MALFORMED);
    }
  }

  private static boolean isFor(
      AodvPrefixLinks interfaces, AodvMessage message, UdpDatagram datagram) {
    IpAddress sender = datagram.remote();
    IpPrefix prefix = interfaces.prefix;
    boolean neighbour = prefix.contains(sender) || (sender.isLinkLocal() && !prefix.base().isV4());
    if (!interfaces.isUp() || !interfaces.hasLink(datagram.link()) || !neighbour) {
      return false;
    }
    if (message instanceof AodvMessage.RouteRequest request) {
      return prefix.contains(request.originator())
          && (prefix.contains(request.destination())
              || request.destination().equals(sender.unspecified()));
    }
    return !(message instanceof AodvMessage.RouteReply reply)
        || (prefix.contains(reply.destination())
            && (prefix.contains(reply.originator()) || interfaces.isBroadcast(datagram.local())));
  }

  /** Takes the sender of a frame with an AODV message, which its socket does not tell. */
  public void onControlFrame(NextHop sender, Mac mac, boolean broadcast) {
    routers.stream()
        .filter(router -> router.interfaces.isOtherNode(sender.address()))
        .forEach(router -> router.macs.onControlFrame(sender, mac, broadcast));
  }

  /** Takes the addresses of a data packet that has left on a link. */
  public void onDataSent(IpAddress source, IpAddress destination) {
    routers.stream()
        .filter(router -> router.interfaces.prefix.contains(destination))
        .forEach(router -> router.usage.onDataSent(source, destination));
  }

  /** Takes the addresses of a data packet that has come on a link, from this MAC. */
  public void onDataReceived(IpAddress source, IpAddress destination, String link, Mac mac) {
    routers.forEach(router -> router.usage.onDataReceived(source, destination, link, mac));
  }

  /** Takes a packet for which the kernel had no route. */
  public void onUnroutablePacket(IpPacket packet) {
    routers.stream()
        .filter(router -> router.interfaces.isOtherNode(packet.destination()))
        .forEach(router -> router.onUnroutablePacket(packet));
  }

  @Override
  public void ask(DnsQuestion question, Consumer<LookupResult> callback) {
    Optional<DnsAnswer> own = responder.localAnswer(question);
    if (own.isPresent() && question.type() != Type.SRV) {
      callback.accept(new LookupResult(own.get(), LookupMethod.AODV, null, 0, false));
    } else {
      lookups.ask(question, callback);
    }
  }

  private void startQuery(DnsQuestion question) {
    List<AodvRouter> up = routers.stream().filter(router -> router.interfaces.isUp()).toList();
    Optional<IpAddress> version = NameExtensionCodec.versionFor(question);
    List<AodvRouter> preferred =
        up.stream()
            .filter(
                router ->
                    version.equals(Optional.of(router.interfaces.primaryAddress().unspecified())))
            .toList();
    Map<AodvRouter, AodvMessage.Extension> requests = new LinkedHashMap<>();
    for (AodvRouter router : up) {
      NameExtensionCodec.encodeRequest(
              question, router.interfaces.primaryAddress().unspecified(), random.nextInt(0x10000))
          .ifPresent(request -> requests.put(router, request));
    }
    if (requests.isEmpty()) {
      // No node can have a name that is too long to ask for.
      lookups.complete(
          question,
          LookupResult.local(
              up.isEmpty() ? DnsAnswer.FAILED : DnsAnswer.NO_NAME, LookupMethod.AODV),
          0);
      return;
    }
    AodvNameQuery query =
        new AodvNameQuery(question, requests, timers, result -> onQueryFinished(question, result));
    queries.put(question, query);
    query.start(preferred.isEmpty() ? up.subList(0, 1) : preferred);
    responder
        .localAnswer(question)
        .ifPresentOrElse(
            answer -> query.onReply(answer, null, 0, true),
            () ->
                responder.queryUpstream(question, answer -> query.onReply(answer, null, 0, false)));
  }

  private void onQueryFinished(DnsQuestion question, LookupResult result) {
    queries.remove(question);
    DnsAnswer answer = result.answer();
    if (answer.rcode() == Rcode.NOERROR) {
      recentlyResolved.put(question.name(), question.type(), 1000 * AodvNodeSettings.TTL);
    }
    Integer foundFor = recentlyResolved.get(question.name());
    boolean lacksType =
        answer.rcode() == Rcode.NXDOMAIN && foundFor != null && foundFor != question.type();
    // Whatever a node has said is kept, a failure too, as it would not say it again and again.
    long seconds = result.hops() == null ? 0 : AodvNodeSettings.TTL;
    lookups.complete(
        question,
        result.with(lacksType ? DnsAnswer.of(List.of()) : responder.nearestFirst(answer)),
        answer.rcode() == Rcode.NXDOMAIN && foundFor == null
            ? CoalescingLookupCache.DENIAL_TTL
            : seconds);
  }

  /** Removes its routes; whoever waits for an answer gets a failure. */
  public void stop() {
    timers.stop();
    routers.forEach(AodvRouter::stop);
    lookups.failAll();
  }

  private final class NameExtensionHandler implements AodvRouter.NameExtensionListener {
    @Override
    public boolean onRouteRequest(AodvRouter router, AodvMessage.RouteRequest request) {
      try {
        NameExtensionCodec.decodeRequest(request)
            .ifPresent(
                nameRequest -> responder.onNameRequest(router, request.originator(), nameRequest));
        return true;
      } catch (MalformedException e) {
        counts.add(MessageCounters.Counter.MALFORMED);
        return false;
      }
    }

    @Override
    public void onRouteReply(AodvMessage.RouteReply reply) {
      try {
        NameExtensionCodec.decodeReply(reply)
            .ifPresent(
                nameReply -> {
                  AodvNameQuery query = queries.get(nameReply.question());
                  if (query == null) {
                    counts.add(MessageCounters.Counter.UNASKED);
                  } else {
                    query.onReply(
                        nameReply.answer(),
                        reply.destination(),
                        reply.hops(),
                        isLocal(nameReply, reply));
                  }
                });
      } catch (MalformedException e) {
        counts.add(MessageCounters.Counter.MALFORMED);
      }
    }

    /**
     * Section 4.4: an owner names itself. A wrapped answer need not name anyone, but only a
     * gateway's has no sequence number.
     */
    private static boolean isLocal(
        NameExtensionCodec.NameReply nameReply, AodvMessage.RouteReply reply) {
      Name name = nameReply.question().name();
      return nameReply.wrapped()
          ? reply.sequence() != 0
          : name.equals(ReverseName.of(reply.destination()))
              || nameReply
                  .answer()
                  .answers()
                  .contains(reply.destination().recordAt(name, AodvNodeSettings.TTL));
    }
  }
}
