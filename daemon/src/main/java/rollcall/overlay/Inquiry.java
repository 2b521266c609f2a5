package rollcall.overlay;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import rollcall.loop.Schedule;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.zone.Answer;
import rollcall.zone.Finding;
import rollcall.zone.Means;
import rollcall.zone.Question;

/** One question of this server's own, asked until it has an answer that can be trusted. */
final class Inquiry implements Exchange.Waiter {
  /** Stub resolvers give up after five seconds. */
  private static final long PATIENCE = 4000;

  /** A response can be lost, or a server die with the query in its hands. */
  private static final long RETRY = 1200;

  /** While the tree is being mended. */
  private static final long SHORT_RETRY = 300;

  private final Question question;
  private final IpAddress self;
  private final Exchange exchange;
  private final Forwarder forwarder;
  private final Schedule schedule;
  private final RandomGenerator random;
  private final BiConsumer<Finding, @Nullable Entity> onEnd;
  private final Timeline.Timer timer;
  private final long deadline;
  private final List<Long> tokens = new ArrayList<>();
  private boolean over;

  Inquiry(
      Question question,
      IpAddress self,
      Exchange exchange,
      Forwarder forwarder,
      Schedule schedule,
      RandomGenerator random,
      BiConsumer<Finding, @Nullable Entity> onEnd) {
    this.question = question;
    this.self = self;
    this.exchange = exchange;
    this.forwarder = forwarder;
    this.schedule = schedule;
    this.random = random;
    this.onEnd = onEnd;
    timer = schedule.timer(this::ask);
    deadline = schedule.now() + PATIENCE;
  }

  void ask() {
    if (schedule.now() >= deadline) {
      end(Finding.here(Answer.FAILED, Means.OVERLAY), null);
      return;
    }
    long token = random.nextLong();
    tokens.add(token);
    exchange.expect(token, this);
    timer.set(Math.min(deadline, schedule.now() + RETRY));
    forwarder.pursue(
        new Packet.Query(question, self, token, 0, 0, false, false),
        new HashSet<>(),
        response -> take(self, response));
  }

  @Override
  public void stirred() {
    timer.set(Math.min(deadline, schedule.now() + RETRY));
  }

  @Override
  public boolean take(IpAddress from, Packet reply) {
    if (over
        || !(reply instanceof Packet.Response response)
        || !response.question().equals(question)
        || !isTrusted(from, response)) {
      return false;
    }
    Entity authority = response.authority();
    if (response.passing()) {
      timer.setBy(schedule.now() + SHORT_RETRY);
    } else if (from.equals(self)) {
      end(Finding.here(response.answer(), authority == null ? Means.OVERLAY : Means.ZONE), null);
    } else {
      end(new Finding(response.answer(), Means.OVERLAY, from, response.hops(), false), authority);
    }
    return true;
  }

  /**
   * Records come only from a server of a zone that the name is in, and only from inside that zone.
   */
  private boolean isTrusted(IpAddress from, Packet.Response response) {
    Answer answer = response.answer();
    Entity authority = response.authority();
    if (!List.of(Rcode.NOERROR, Rcode.NXDOMAIN, Rcode.SERVFAIL).contains(answer.rcode())) {
      return false;
    }
    if (authority == null) {
      return answer.records().findAny().isEmpty();
    }
    Name zone = authority.seat().zone().toName();
    List<Name> chain = answer.chain(question.name());
    return authority.addresses().contains(from)
        && authority.addresses().stream().allMatch(address -> address.isV4() == self.isV4())
        && question.name().subdomain(zone)
        && answer.records().map(Record::getName).allMatch(name -> name.subdomain(zone))
        && answer.answers().stream().allMatch(record -> chain.contains(record.getName()));
  }

  private void end(Finding finding, @Nullable Entity authority) {
    over = true;
    timer.set(Timeline.NEVER);
    tokens.forEach(exchange::forget);
    onEnd.accept(finding, authority);
  }
}
