package rollcall.aodv;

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
import rollcall.loop.Schedule;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.zone.Answer;
import rollcall.zone.Finding;
import rollcall.zone.Means;
import rollcall.zone.Question;

/**
 * One question flooded through the mesh, and the choice among its replies (the draft's section
 * 4.4).
 */
final class NameSearch {
  private static final long NREP_COLLECTION_INTERVAL = 300;
  private static final long RETRY = 1000;

  /** Stub resolvers give up after five seconds. */
  private static final long PATIENCE = 3 * RETRY;

  private static final int REPLY_LIMIT = 64;

  /** A reply, which is {@code local} if it comes from a node that has the name. */
  private record Offer(Finding finding, boolean local) {}

  private final Question question;
  private final Map<Router, Control.Extension> requests;
  private final Schedule schedule;
  private final Consumer<Finding> onEnd;
  private final Timeline.Timer end;
  private final List<Offer> offers = new ArrayList<>();
  private @Nullable Finding failure;
  private boolean flooded;
  private boolean over;

  NameSearch(
      Question question,
      Map<Router, Control.Extension> requests,
      Schedule schedule,
      Consumer<Finding> onEnd) {
    this.question = question;
    this.requests = requests;
    this.schedule = schedule;
    this.onEnd = onEnd;
    end = schedule.timer(this::choose);
  }

  /** The other routers join in from the second try, for an owner that is in their prefix alone. */
  void start(List<Router> first) {
    long deadline = schedule.now() + PATIENCE;
    end.set(deadline);
    requests.forEach(
        (router, request) -> {
          if (first.contains(router)) {
            flood(router, request, deadline);
          } else {
            floodAfter(RETRY, router, request, deadline);
          }
        });
  }

  private void flood(Router router, Control.Extension request, long deadline) {
    if (over || schedule.now() > deadline - NREP_COLLECTION_INTERVAL) {
      return;
    }
    boolean sent =
        router.originate(router.radio.self().unspecified(), Timing.NET_DIAMETER, List.of(request));
    flooded |= sent;
    floodAfter(sent ? RETRY : router.mayOriginateAt() - schedule.now(), router, request, deadline);
  }

  private void floodAfter(long pause, Router router, Control.Extension request, long deadline) {
    schedule.after(
        pause,
        () -> {
          if (offers.stream().allMatch(offer -> offer.finding().from() == null)) {
            flood(router, request, deadline);
          }
        });
  }

  /** Takes an answer, from another node or with none from this one. */
  void offer(Answer answer, @Nullable IpAddress from, int hops, boolean local) {
    if (over || offers.size() >= REPLY_LIMIT) {
      return;
    }
    if (!local && answer.rcode() != Rcode.NOERROR) {
      // An owner or another gateway may yet answer.
      failure = new Finding(Answer.FAILED, Means.AODV, from, hops, false);
      return;
    }
    offers.add(new Offer(new Finding(trim(answer), Means.AODV, from, hops, false), local));
    // Many nodes may offer one service.
    if (local && question.type() != Type.SRV) {
      choose();
    } else {
      end.setBy(schedule.now() + NREP_COLLECTION_INTERVAL);
    }
  }

  /**
   * Keeps what was asked for: no longer than a moving mesh allows, nor so briefly that asking again
   * meets suppression.
   */
  private Answer trim(Answer answer) {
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
    return new Answer(
            answer.rcode() == Rcode.NOERROR ? Rcode.NOERROR : Rcode.SERVFAIL,
            answers,
            List.of(),
            addresses)
        .withTtl(ttl -> Mesh.TTL);
  }

  private void choose() {
    over = true;
    end.set(Timeline.NEVER);
    offers.sort(
        Comparator.comparing((Offer offer) -> !offer.local())
            .thenComparing(offer -> offer.finding().answer().answers().isEmpty())
            .thenComparing(offer -> requireNonNull(offer.finding().hops())));
    if (offers.isEmpty()) {
      // What was never asked is not known to be missing.
      onEnd.accept(
          failure != null
              ? failure
              : Finding.here(flooded ? Answer.NO_NAME : Answer.FAILED, Means.AODV));
    } else if (offers.get(0).local()) {
      onEnd.accept(
          offers
              .get(0)
              .finding()
              .with(
                  Answer.union(
                      offers.stream()
                          .filter(Offer::local)
                          .map(offer -> offer.finding().answer())
                          .toList())));
    } else {
      onEnd.accept(offers.get(0).finding());
    }
  }
}
