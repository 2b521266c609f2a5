package rollcall.ans;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;
import rollcall.net.IpAddress;
import rollcall.zone.Answer;
import rollcall.zone.Askers;
import rollcall.zone.Finding;
import rollcall.zone.Means;
import rollcall.zone.MessageCounts;
import rollcall.zone.Question;

/** One question put to the network (figure 9). */
final class Search implements Requests.Maker {
  /** An answer that there is no such type has no TTL of its own. In seconds. */
  private static final long EMPTY_TTL = 5;

  /** Further answers are dropped. */
  private static final int ANSWER_LIMIT = 256;

  private final Question question;
  private final Name domain;
  private final Post post;
  private final Askers askers;
  private final Map<IpAddress, Answer> answers = new LinkedHashMap<>();
  private Requests.@Nullable Request request;

  Search(Question question, Name domain, Post post, Askers askers) {
    this.question = question;
    this.domain = domain;
    this.post = post;
    this.askers = askers;
  }

  /** Whether many nodes may answer for a name. */
  static boolean isShared(Question question) {
    return question.type() == Type.SRV || question.name().getLabelString(0).startsWith("_");
  }

  /** Starts it, with what this node itself has under a shared name. */
  void start(Requests requests, Optional<Answer> own) {
    own.ifPresent(answer -> answers.put(IpAddress.UNSPECIFIED, answer));
    request = requests.start(this);
    if (own.isPresent()) {
      request.stopAfter(1);
    }
  }

  @Override
  public Message compose(int id) {
    Message query = new Message(id);
    query.addRecord(question.toRecord(), Section.QUESTION);
    return query;
  }

  @Override
  public void replied(Post.Letter reply) {
    Answer answer = Answer.in(reply.message());
    if (!reply.message().getHeader().getFlag(Flags.AA) || !isToThePoint(answer)) {
      post.counts.add(MessageCounts.Fate.OFF_TOPIC);
      return;
    }
    if (answers.size() >= ANSWER_LIMIT) {
      post.counts.add(MessageCounts.Fate.LIMITED);
      return;
    }

    boolean news =
        answers.putIfAbsent(
                reply.sender(),
                new Answer(Rcode.NOERROR, answer.answers(), List.of(), answer.additional()))
            == null;
    if (news) {
      // A service is asked for until a try brings no new node, as a lost frame hides one.
      requireNonNull(request).stopAfter(isShared(question) ? 1 : 0);
    }
    if (!news || isShared(question)) {
      return;
    }
    Answer first = answers.values().iterator().next();
    if (answers.size() == 1) {
      askers.answer(
          question, new Finding(first, Means.ANS, reply.sender(), null, false), keepFor(first));
    } else {
      // Step 14. Which of them stays is not known yet, so the next asker asks again.
      post.tell(reply, first.replyTo(reply.message().getHeader().getID(), question));
      askers.forget(question);
    }
  }

  @Override
  public void ended() {
    if (answers.isEmpty()) {
      askers.answer(question, Finding.here(Answer.NO_NAME, Means.ANS), 0);
    } else if (isShared(question)) {
      Answer all = Answer.union(answers.values());
      IpAddress first =
          answers.keySet().stream()
              .filter(sender -> !sender.equals(IpAddress.UNSPECIFIED))
              .findFirst()
              .orElse(null);
      askers.answer(question, new Finding(all, Means.ANS, first, null, false), keepFor(all));
    }
  }

  private long keepFor(Answer answer) {
    return answer.answers().stream().anyMatch(question::wants) ? Long.MAX_VALUE : EMPTY_TTL;
  }

  /**
   * Step 13: it holds nothing but what was asked, the CNAMEs that lead there, and the addresses of
   * its SRV targets.
   */
  private boolean isToThePoint(Answer answer) {
    List<Name> chain = answer.chain(question.name());
    List<Name> targets =
        answer.answers().stream()
            .filter(SRVRecord.class::isInstance)
            .flatMap(service -> answer.chain(((SRVRecord) service).getTarget()).stream())
            .toList();
    return answer.rcode() == Rcode.NOERROR
        && answer
            .records()
            .allMatch(
                record -> record.getDClass() == DClass.IN && record.getName().subdomain(domain))
        && answer.answers().stream()
            .allMatch(
                record ->
                    chain.contains(record.getName())
                        && (question.wants(record) || record instanceof CNAMERecord))
        && answer.additional().stream()
            .allMatch(
                record ->
                    targets.contains(record.getName())
                        && List.of(Type.CNAME, Type.AAAA, Type.A).contains(record.getType()));
  }
}
