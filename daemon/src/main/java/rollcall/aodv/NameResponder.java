package rollcall.aodv;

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
import rollcall.loop.Recent;
import rollcall.loop.Schedule;
import rollcall.net.IpAddress;
import rollcall.net.ReverseName;
import rollcall.zone.Answer;
import rollcall.zone.MessageCounts;
import rollcall.zone.Question;
import rollcall.zone.RecordSet;
import rollcall.zone.Way;

/**
 * Answers name requests: for this node's own names, and on a gateway for the outside's (the draft's
 * sections 4.2 and 4.3).
 */
final class NameResponder {
  /** Section 4.5 of the draft's version 00. */
  private static final int MAX_REPEATED_NREPS = 3;

  private static final long NREP_REPEAT_TIMEFRAME = 5000;

  private record Repeat(IpAddress originator, Question question) {}

  private final Mesh mesh;
  private final List<Router> routers;
  private final Schedule schedule;
  private final Sequence sequence;
  private final @Nullable Way outside;
  private final Recent<Repeat, Pace> repeats;

  NameResponder(
      Mesh mesh,
      List<Router> routers,
      Schedule schedule,
      Sequence sequence,
      @Nullable Way outside) {
    this.mesh = mesh;
    this.routers = routers;
    this.schedule = schedule;
    this.sequence = sequence;
    this.outside = outside;
    repeats = new Recent<>(4096, schedule::now);
  }

  /** The answer, if the name is this node's. */
  Optional<Answer> own(Question question) {
    boolean ours = mesh.names().contains(question.name()) || !records(question.name()).isEmpty();
    return ours ? Optional.of(RecordSet.answer(question, this::records)) : Optional.empty();
  }

  private List<Record> records(Name name) {
    List<Record> records = new ArrayList<>();
    Optional<IpAddress> reversed = ReverseName.address(name);
    for (Router router : routers) {
      if (router.radio.isUp() && mesh.names().contains(name)) {
        records.add(router.radio.self().recordAt(name, Mesh.TTL));
      }
      if (reversed.filter(router.radio::isOwn).isPresent() && !mesh.names().isEmpty()) {
        records.add(new PTRRecord(name, DClass.IN, Mesh.TTL, mesh.names().get(0)));
      }
    }
    mesh.services().stream()
        .filter(service -> service.getName().equals(name))
        .forEach(records::add);
    return records;
  }

  /**
   * On a gateway, passes on what the outside's DNS knows of a name that exists, or that it has
   * failed.
   */
  void askOutside(Question question, Consumer<Answer> asker) {
    if (outside != null) {
      outside.ask(
          question,
          finding ->
              schedule.run(
                  () -> {
                    if (finding.answer().rcode() == Rcode.NOERROR) {
                      asker.accept(nearestFirst(finding.answer()));
                    } else if (finding.answer().rcode() == Rcode.SERVFAIL) {
                      asker.accept(Answer.FAILED);
                    }
                  }));
    }
  }

  /**
   * Sections 4.3 and 4.4: addresses with a route come first, by their hops, and then others in the
   * mesh.
   */
  Answer nearestFirst(Answer answer) {
    return new Answer(
        answer.rcode(),
        answer.answers().stream().sorted(Comparator.comparingInt(this::distance)).toList(),
        answer.authority(),
        answer.additional());
  }

  private int distance(Record record) {
    if (record.getType() != Type.A && record.getType() != Type.AAAA) {
      return -1;
    }
    IpAddress address = IpAddress.of(record.rdataToWireCanonical());
    return routers.stream()
        .filter(router -> router.radio.prefix.contains(address))
        .mapToInt(
            router -> {
              Route route = router.table.valid(address);
              return router.radio.isOwn(address)
                  ? 0
                  : route == null ? Timing.NET_DIAMETER + 1 : route.hops;
            })
        .findFirst()
        .orElse(Integer.MAX_VALUE);
  }

  void requested(Router router, IpAddress originator, NameExtensions.Asked asked) {
    Optional<Answer> own = own(asked.question());
    if (own.isEmpty() && outside == null) {
      return;
    }
    Repeat repeat = new Repeat(originator, asked.question());
    Pace pace =
        Objects.requireNonNullElseGet(
            repeats.get(repeat), () -> new Pace(MAX_REPEATED_NREPS, NREP_REPEAT_TIMEFRAME));
    repeats.put(repeat, pace, NREP_REPEAT_TIMEFRAME);
    if (!pace.take(schedule.now())) {
      router.radio.counts.add(MessageCounts.Fate.LIMITED);
    } else if (own.isPresent()) {
      IpAddress address =
          ReverseName.address(asked.question().name())
              .filter(router.radio::isOwn)
              .orElse(router.radio.self());
      // A fresh number, so that the route is taken even where an older one has just expired.
      NameExtensions.reply(asked, own.get())
          .ifPresent(reply -> router.answer(originator, address, sequence.next(), List.of(reply)));
    } else {
      askOutside(
          asked.question(),
          answer ->
              NameExtensions.reply(asked, answer)
                  .ifPresent(
                      reply -> router.answer(originator, router.radio.self(), 0, List.of(reply))));
    }
  }
}
