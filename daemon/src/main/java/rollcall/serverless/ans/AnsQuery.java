package rollcall.serverless.ans;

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
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupMethod;
import rollcall.lookup.LookupResult;
import rollcall.net.IpAddress;
import rollcall.serverless.common.CoalescingLookupCache;
import rollcall.serverless.common.MessageCounters;

/** One question put to the network (figure 9). */
final class AnsQuery implements AnsPendingRequests.Requester {
  /** An answer that there is no such type has no TTL of its own. In seconds. */
  private static final long NODATA_TTL = 5;

  /** Further answers are dropped. */
  private static final int ANSWER_LIMIT = 256;

  private final DnsQuestion question;
  private final Name domain;
  private final AnsMessageSender messageSender;
  private final CoalescingLookupCache lookups;
  private final Map<IpAddress, DnsAnswer> answers = new LinkedHashMap<>();
  private AnsPendingRequests.@Nullable Request request;

  AnsQuery(
      DnsQuestion question,
      Name domain,
      AnsMessageSender messageSender,
      CoalescingLookupCache lookups) {
    this.question = question;
    this.domain = domain;
    this.messageSender = messageSender;
    this.lookups = lookups;
  }

  /** Whether many nodes may answer for a name. */
  static boolean isShared(DnsQuestion question) {
    return question.type() == Type.SRV || question.name().getLabelString(0).startsWith("_");
  }

  /** Starts it, with what this node itself has under a shared name. */
  void start(AnsPendingRequests requests, Optional<DnsAnswer> own) {
    own.ifPresent(answer -> answers.put(IpAddress.UNSPECIFIED, answer));
    request = requests.start(this);
    if (own.isPresent()) {
      request.stopAfter(1);
    }
  }

  @Override
  public Message buildMessage(int id) {
    Message query = new Message(id);
    query.addRecord(question.toRecord(), Section.QUESTION);
    return query;
  }

  @Override
  public void onReply(AnsMessageSender.ReceivedMessage reply) {
    DnsAnswer answer = DnsAnswer.in(reply.message());
    if (!reply.message().getHeader().getFlag(Flags.AA) || !isRelevant(answer)) {
      messageSender.counts.add(MessageCounters.Counter.OFF_TOPIC);
      return;
    }
    if (answers.size() >= ANSWER_LIMIT) {
      messageSender.counts.add(MessageCounters.Counter.LIMITED);
      return;
    }

    boolean newResponder =
        answers.putIfAbsent(
                reply.sender(),
                new DnsAnswer(Rcode.NOERROR, answer.answers(), List.of(), answer.additional()))
            == null;
    if (newResponder) {
      // A service is asked for until a try brings no new node, as a lost frame hides one.
      requireNonNull(request).stopAfter(isShared(question) ? 1 : 0);
    }
    if (!newResponder || isShared(question)) {
      return;
    }
    DnsAnswer first = answers.values().iterator().next();
    if (answers.size() == 1) {
      lookups.complete(
          question,
          new LookupResult(first, LookupMethod.ANS, reply.sender(), null, false),
          cacheSeconds(first));
    } else {
      // Step 14. Which of them stays is not known yet, so the next asker asks again.
      messageSender.sendConflictNotice(
          reply, first.replyTo(reply.message().getHeader().getID(), question));
      lookups.evict(question);
    }
  }

  @Override
  public void onFinished() {
    if (answers.isEmpty()) {
      lookups.complete(
          question,
          LookupResult.local(DnsAnswer.NO_NAME, LookupMethod.ANS),
          CoalescingLookupCache.DENIAL_TTL);
    } else if (isShared(question)) {
      DnsAnswer all = DnsAnswer.union(answers.values());
      IpAddress first =
          answers.keySet().stream()
              .filter(sender -> !sender.equals(IpAddress.UNSPECIFIED))
              .findFirst()
              .orElse(null);
      lookups.complete(
          question, new LookupResult(all, LookupMethod.ANS, first, null, false), cacheSeconds(all));
    }
  }

  private long cacheSeconds(DnsAnswer answer) {
    return answer.answers().stream().anyMatch(question::wants) ? Long.MAX_VALUE : NODATA_TTL;
  }

  /**
   * Step 13: it holds nothing but what was asked, the CNAMEs that lead there, and the addresses of
   * its SRV targets.
   */
  private boolean isRelevant(DnsAnswer answer) {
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
