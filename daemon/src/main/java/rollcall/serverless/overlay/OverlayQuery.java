package rollcall.serverless.overlay;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupMethod;
import rollcall.lookup.LookupResult;
import rollcall.loop.Timeline;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;

/** One question of this server's own, asked until it has an answer that can be trusted. */
final class OverlayQuery implements OverlayExchanges.ReplyListener {
  /** Stub resolvers give up after five seconds. */
  private static final long TIMEOUT = 4000;

  /** A response can be lost, or a server die with the query in its hands. */
  private static final long RETRY_INTERVAL = 1200;

  /** While the tree is being repaired. */
  private static final long SHORT_RETRY_INTERVAL = 300;

  private final DnsQuestion question;
  private final IpAddress self;
  private final OverlayExchanges transport;
  private final OverlayQueryForwarder forwarder;
  private final TimerGroup timers;
  private final RandomGenerator random;
  private final BiConsumer<LookupResult, OverlayMessage.@Nullable Response> onEnd;
  private final Timeline.Timer timer;
  private final long deadline;
  private final List<Long> tokens = new ArrayList<>();
  private boolean finished;

  OverlayQuery(
      DnsQuestion question,
      IpAddress self,
      OverlayExchanges transport,
      OverlayQueryForwarder forwarder,
      TimerGroup timers,
      RandomGenerator random,
      BiConsumer<LookupResult, OverlayMessage.@Nullable Response> onEnd) {
    this.question = question;
    this.self = self;
    this.transport = transport;
    this.forwarder = forwarder;
    this.timers = timers;
    this.random = random;
    this.onEnd = onEnd;
    timer = timers.timer(this::send);
    deadline = timers.now() + TIMEOUT;
  }

  void send() {
    if (timers.now() >= deadline) {
      end(LookupResult.local(DnsAnswer.FAILED, LookupMethod.OVERLAY), null);
      return;
    }
    long token = random.nextLong();
    tokens.add(token);
    transport.expectReply(token, this);
    timer.set(Math.min(deadline, timers.now() + RETRY_INTERVAL));
    forwarder.routeOrFail(
        new OverlayMessage.Query(question, self, token, 0, 0, false, false),
        new HashSet<>(),
        response -> onReply(self, response));
  }

  @Override
  public void onFragment() {
    timer.set(Math.min(deadline, timers.now() + RETRY_INTERVAL));
  }

  @Override
  public boolean onReply(IpAddress from, OverlayMessage reply) {
    if (finished
        || !(reply instanceof OverlayMessage.Response response)
        || !response.question().equals(question)
        || !isTrusted(from, response)) {
      return false;
    }
    ServerDescriptor authority = response.authority();
    if (response.temporaryFailure()) {
      timer.setBy(timers.now() + SHORT_RETRY_INTERVAL);
    } else if (from.equals(self)) {
      end(
          LookupResult.local(
              response.answer(), authority == null ? LookupMethod.OVERLAY : LookupMethod.ZONE),
          null);
    } else {
      end(
          new LookupResult(response.answer(), LookupMethod.OVERLAY, from, response.hops(), false),
          response);
    }
    return true;
  }

  /**
   * Records come only from a server of a zone that the name is in, and only from inside that zone.
   */
  private boolean isTrusted(IpAddress from, OverlayMessage.Response response) {
    DnsAnswer answer = response.answer();
    ServerDescriptor authority = response.authority();
    if (!List.of(Rcode.NOERROR, Rcode.NXDOMAIN, Rcode.SERVFAIL).contains(answer.rcode())) {
      return false;
    }
    if (authority == null) {
      return answer.records().findAny().isEmpty();
    }
    Name zone = authority.position().zone().toName();
    List<Name> chain = answer.chain(question.name());
    return authority.addresses().contains(from)
        && authority.addresses().stream().allMatch(address -> address.isV4() == self.isV4())
        && question.name().subdomain(zone)
        && answer.records().map(Record::getName).allMatch(name -> name.subdomain(zone))
        && answer.answers().stream().allMatch(record -> chain.contains(record.getName()));
  }

  private void end(LookupResult result, OverlayMessage.@Nullable Response fromOther) {
    finished = true;
    timer.set(Timeline.NEVER);
    tokens.forEach(transport::cancelReply);
    onEnd.accept(result, fromOther);
  }
}
