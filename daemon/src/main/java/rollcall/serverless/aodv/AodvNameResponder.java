package rollcall.serverless.aodv;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Type;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.NameLookup;
import rollcall.loop.ExpiringMap;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;
import rollcall.net.ReverseName;
import rollcall.serverless.common.MessageCounters;
import rollcall.serverless.common.RecordIndex;

/**
 * Answers name requests: for this node's own names, and on a gateway for the outside's (the draft's
 * sections 4.2 and 4.3).
 */
final class AodvNameResponder {
  /** Section 4.5 of the draft's version 00. */
  private static final int MAX_REPEATED_NREPS = 3;

  private static final long NREP_REPEAT_TIMEFRAME = 5000;

  private record RequestKey(IpAddress originator, DnsQuestion question) {}

  private final AodvNodeSettings nodeSettings;
  private final List<AodvRouter> routers;
  private final TimerGroup timers;
  private final OwnSequenceNumber sequence;
  private final @Nullable NameLookup upstream;
  private final ExpiringMap<RequestKey, SlidingWindowRateLimit> replyRateLimits;

  AodvNameResponder(
      AodvNodeSettings nodeSettings,
      List<AodvRouter> routers,
      TimerGroup timers,
      OwnSequenceNumber sequence,
      @Nullable NameLookup upstream) {
    this.nodeSettings = nodeSettings;
    this.routers = routers;
    this.timers = timers;
    this.sequence = sequence;
    this.upstream = upstream;
    replyRateLimits = new ExpiringMap<>(4096, timers::now);
  }

  /** The answer, if the name is this node's. */
  Optional<DnsAnswer> localAnswer(DnsQuestion question) {
    boolean ours =
        nodeSettings.names().contains(question.name()) || !records(question.name()).isEmpty();
    return ours ? Optional.of(RecordIndex.answer(question, this::records)) : Optional.empty();
  }

  private List<Record> records(Name name) {
    List<Record> records = new ArrayList<>();
    Optional<IpAddress> reversed = ReverseName.address(name);
    for (AodvRouter router : routers) {
      if (router.interfaces.isUp() && nodeSettings.names().contains(name)) {
        records.add(router.interfaces.primaryAddress().recordAt(name, AodvNodeSettings.TTL));
      }
      if (reversed.filter(router.interfaces::isOwn).isPresent()
          && !nodeSettings.names().isEmpty()) {
        records.add(
            new PTRRecord(name, DClass.IN, AodvNodeSettings.TTL, nodeSettings.names().get(0)));
      }
    }
    nodeSettings.services().stream()
        .filter(service -> service.getName().equals(name))
        .forEach(records::add);
    return records;
  }

  /**
   * On a gateway, passes on what the outside's DNS knows of a name that exists, or that it has
   * failed.
   */
  void queryUpstream(DnsQuestion question, Consumer<DnsAnswer> callback) {
    if (upstream != null) {
      upstream.ask(
          question,
          result ->
              timers.run(
                  () -> {
                    if (result.answer().rcode() == Rcode.NOERROR) {
                      callback.accept(nearestFirst(result.answer()));
                    } else if (result.answer().rcode() == Rcode.SERVFAIL) {
                      callback.accept(DnsAnswer.FAILED);
                    }
                  }));
    }
  }

  /**
   * Sections 4.3 and 4.4: addresses with a route come first, by their hops, and then others in the
   * mesh.
   */
  DnsAnswer nearestFirst(DnsAnswer answer) {
    return new DnsAnswer(
        answer.rcode(),
        answer.answers().stream().sorted(Comparator.comparingInt(this::distance)).toList(),
        answer.authority(),
        answer.additional(),
        answer.truncated());
  }

  private int distance(Record record) {
    if (record.getType() != Type.A && record.getType() != Type.AAAA) {
      return -1;
    }
    IpAddress address = IpAddress.of(record.rdataToWireCanonical());
    return routers.stream()
        .filter(router -> router.interfaces.prefix.contains(address))
        .mapToInt(
            router -> {
              AodvRoute route = router.table.valid(address);
              return router.interfaces.isOwn(address)
                  ? 0
                  : route == null ? AodvParameters.NET_DIAMETER + 1 : route.hops;
            })
        .findFirst()
        .orElse(Integer.MAX_VALUE);
  }

  void onNameRequest(
      AodvRouter router, IpAddress originator, NameExtensionCodec.NameRequest nameRequest) {
    Optional<DnsAnswer> own = localAnswer(nameRequest.question());
    if (own.isEmpty() && upstream == null) {
      return;
    }
    RequestKey key = new RequestKey(originator, nameRequest.question());
    SlidingWindowRateLimit rateLimit =
        Objects.requireNonNullElseGet(
            replyRateLimits.get(key),
            () -> new SlidingWindowRateLimit(MAX_REPEATED_NREPS, NREP_REPEAT_TIMEFRAME));
    replyRateLimits.put(key, rateLimit, NREP_REPEAT_TIMEFRAME);
    if (!rateLimit.take(timers.now())) {
      router.interfaces.counts.add(MessageCounters.Counter.LIMITED);
    } else if (own.isPresent()) {
      IpAddress address =
          ReverseName.address(nameRequest.question().name())
              .filter(router.interfaces::isOwn)
              .orElse(router.interfaces.primaryAddress());
      // A fresh number, so that the route is taken even where an older one has just expired.
      NameExtensionCodec.encodeReply(nameRequest, own.get())
          .ifPresent(
              reply ->
                  router.replyAsDestination(originator, address, sequence.next(), List.of(reply)));
    } else {
      queryUpstream(
          nameRequest.question(),
          answer ->
              NameExtensionCodec.encodeReply(nameRequest, answer)
                  .ifPresent(
                      reply ->
                          router.replyAsDestination(
                              originator, router.interfaces.primaryAddress(), 0, List.of(reply))));
    }
  }
}
