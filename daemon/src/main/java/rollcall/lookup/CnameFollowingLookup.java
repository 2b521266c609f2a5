package rollcall.lookup;

import java.util.Optional;
import java.util.function.Consumer;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;

/** Follows a CNAME whose answer stops short of its target. */
public record CnameFollowingLookup(NameLookup delegate) implements NameLookup {
  private static final int MAX_CHAIN_LENGTH = 8;

  @Override
  public void ask(DnsQuestion question, Consumer<LookupResult> callback) {
    delegate.ask(question, first -> follow(question, first, callback));
  }

  private void follow(DnsQuestion question, LookupResult partial, Consumer<LookupResult> callback) {
    DnsAnswer answer = partial.answer();
    Optional<Name> end = answer.unresolvedTarget(question);
    int aliases = (int) answer.answers().stream().filter(CNAMERecord.class::isInstance).count();
    boolean wantsAlias = question.type() == Type.CNAME || question.type() == Type.ANY;
    if (!wantsAlias
        && (aliases > MAX_CHAIN_LENGTH || aliases >= answer.chain(question.name()).size())) {
      callback.accept(partial.with(DnsAnswer.FAILED));
    } else if (end.isEmpty()) {
      callback.accept(partial);
    } else {
      delegate.ask(
          new DnsQuestion(end.get(), question.type()),
          rest -> {
            // A target that no method covers is for the asker's own resolver to follow.
            if (isUncovered(rest)) {
              callback.accept(partial);
            } else if (rest.answer().answers().isEmpty()) {
              callback.accept(partial.with(answer.followedBy(rest.answer())));
            } else {
              follow(question, partial.with(answer.followedBy(rest.answer())), callback);
            }
          });
    }
  }

  /**
   * The overlay and the mesh are asked for any name, and deny those that they merely do not have.
   */
  private static boolean isUncovered(LookupResult result) {
    DnsAnswer answer = result.answer();
    return answer.rcode() == Rcode.REFUSED
        || (answer.rcode() == Rcode.NXDOMAIN
            && answer.authority().isEmpty()
            && result.method() != LookupMethod.ANS);
  }
}
