package rollcall.serverless.aodv;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.ARecord;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.Type;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupMethod;
import rollcall.lookup.LookupResult;
import rollcall.loop.Timeline;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;

/**
 * One question flooded through the mesh, and the choice among its replies (the draft's section
 * 4.4).
 */
final class AodvNameQuery {
  private static final long NREP_COLLECTION_INTERVAL = 300;
  private static final long RETRY_INTERVAL = 1000;

  /** Stub resolvers give up after five seconds. */
  private static final long TIMEOUT = 3 * RETRY_INTERVAL;

  private static final int REPLY_LIMIT = 64;

  /** A reply, which is {@code local} if it comes from a node that has the name. */
  private record CollectedReply(LookupResult result, boolean local) {}

  private final DnsQuestion question;
  private final Map<AodvRouter, AodvMessage.Extension> requests;
  private final TimerGroup timers;
  private final Consumer<LookupResult> onEnd;
  private final Timeline.Timer endTimer;
  private final List<CollectedReply> replies = new ArrayList<>();
  private @Nullable LookupResult failure;
  private boolean flooded;
  private boolean finished;

  AodvNameQuery(
      DnsQuestion question,
      Map<AodvRouter, AodvMessage.Extension> requests,
      TimerGroup timers,
      Consumer<LookupResult> onEnd) {
    this.question = question;
    this.requests = requests;
    this.timers = timers;
    this.onEnd = onEnd;
    endTimer = timers.timer(this::selectBestReply);
  }

  /** The other routers join in from the second try, for an owner that is in their prefix alone. */
  void start(List<AodvRouter> first) {
    long deadline = timers.now() + TIMEOUT;
    endTimer.set(deadline);
    requests.forEach(
        (router, request) -> {
          if (first.contains(router)) {
            flood(router, request, deadline);
          } else {
            floodAfter(RETRY_INTERVAL, router, request, deadline);
          }
        });
  }

  private void flood(AodvRouter router, AodvMessage.Extension request, long deadline) {
    if (finished || timers.now() > deadline - NREP_COLLECTION_INTERVAL) {
      return;
    }
    boolean sent =
        router.originateRequest(
            router.interfaces.primaryAddress().unspecified(),
            AodvParameters.NET_DIAMETER,
            List.of(request));
    flooded |= sent;
    floodAfter(
        sent ? RETRY_INTERVAL : router.mayOriginateAt() - timers.now(), router, request, deadline);
  }

  private void floodAfter(
      long delay, AodvRouter router, AodvMessage.Extension request, long deadline) {
    timers.after(
        delay,
        () -> {
          if (replies.stream().allMatch(reply -> reply.result().from() == null)) {
            flood(router, request, deadline);
          }
        });
  }

  /** Takes an answer, from another node or with none from this one. */
  void onReply(DnsAnswer answer, @Nullable IpAddress from, int hops, boolean local) {
    if (finished || replies.size() >= REPLY_LIMIT) {
      return;
    }
    if (!local && answer.rcode() != Rcode.NOERROR) {
      // An owner or another gateway may yet answer.
      failure = new LookupResult(DnsAnswer.FAILED, LookupMethod.AODV, from, hops, false);
      return;
    }
    replies.add(
        new CollectedReply(
            new LookupResult(relevantRecords(answer), LookupMethod.AODV, from, hops, false),
            local));
    // Many nodes may offer one service.
    if (local && question.type() != Type.SRV) {
      selectBestReply();
    } else {
      endTimer.setBy(timers.now() + NREP_COLLECTION_INTERVAL);
    }
  }

  /**
   * Keeps what was asked for: no longer than a moving mesh allows, nor so briefly that asking again
   * meets suppression.
   */
  private DnsAnswer relevantRecords(DnsAnswer answer) {
    List<Name> chain = answer.chain(question.name());
    List<Record> answers =
        answer.answers().stream()
            .filter(
                record ->
                    record.getDClass() == DClass.IN
                        && chain.contains(record.getName())
                        && (question.wants(record) || record instanceof CNAMERecord))
            .toList();
    List<Name> targets =
        answers.stream()
            .filter(SRVRecord.class::isInstance)
            .map(service -> ((SRVRecord) service).getTarget())
            .toList();
    List<Record> addresses =
        answer.additional().stream()
            .filter(
                record ->
                    targets.contains(record.getName())
                        && (record instanceof ARecord || record instanceof AAAARecord))
            .toList();
    // With none of the records, a flag alone would pass for "no such type" with many clients.
    if (answer.truncated() && answers.stream().noneMatch(question::wants)) {
      return DnsAnswer.FAILED;
    }
    return new DnsAnswer(
            answer.rcode() == Rcode.NOERROR ? Rcode.NOERROR : Rcode.SERVFAIL,
            answers,
            List.of(),
            addresses,
            answer.truncated())
        .withTtl(ttl -> AodvNodeSettings.TTL);
  }

  private void selectBestReply() {
    finished = true;
    endTimer.set(Timeline.NEVER);
    replies.sort(
        Comparator.comparing((CollectedReply reply) -> !reply.local())
            .thenComparing(reply -> reply.result().answer().answers().isEmpty())
            .thenComparing(reply -> reply.result().answer().truncated())
            .thenComparing(reply -> requireNonNull(reply.result().hops())));
    if (replies.isEmpty()) {
      // What was never asked is not known to be missing.
      onEnd.accept(
          failure != null
              ? failure
              : LookupResult.local(
                  flooded ? DnsAnswer.NO_NAME : DnsAnswer.FAILED, LookupMethod.AODV));
    } else if (replies.get(0).local()
        && replies.get(0).result().answer().rcode() == Rcode.NOERROR) {
      onEnd.accept(
          replies
              .get(0)
              .result()
              .with(
                  DnsAnswer.union(
                      replies.stream()
                          .filter(CollectedReply::local)
                          .map(reply -> reply.result().answer())
                          .toList())));
    } else {
      onEnd.accept(replies.get(0).result());
    }
  }
}
