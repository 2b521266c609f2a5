package rollcall.zone;

import java.util.Optional;
import java.util.function.Consumer;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;

/** Follows a CNAME whose answer stops short of its target. */
public record Following(Way way) implements Way {
  private static final int LONGEST_CHAIN = 8;

  @Override
  public void ask(Question question, Consumer<Finding> asker) {
    way.ask(question, first -> follow(question, first, asker));
  }

  private void follow(Question question, Finding sofar, Consumer<Finding> asker) {
    Answer answer = sofar.answer();
    Optional<Name> end = answer.looseEnd(question);
    int aliases = (int) answer.answers().stream().filter(CNAMERecord.class::isInstance).count();
    boolean wantsAlias = question.type() == Type.CNAME || question.type() == Type.ANY;
    if (!wantsAlias
        && (aliases > LONGEST_CHAIN || aliases >= answer.chain(question.name()).size())) {
      asker.accept(sofar.with(Answer.FAILED));
    } else if (end.isEmpty()) {
      asker.accept(sofar);
    } else {
      way.ask(
          new Question(end.get(), question.type()),
          rest -> {
            // A target that no way covers is for the asker's own resolver to follow.
            if (isUncovered(rest)) {
              asker.accept(sofar);
            } else if (rest.answer().answers().isEmpty()) {
              asker.accept(sofar.with(answer.followedBy(rest.answer())));
            } else {
              follow(question, sofar.with(answer.followedBy(rest.answer())), asker);
            }
          });
    }
  }

  /**
   * The overlay and the mesh are asked for any name, and deny those that they merely do not have.
   */
  private static boolean isUncovered(Finding finding) {
    Answer answer = finding.answer();
    return answer.rcode() == Rcode.REFUSED
        || (answer.rcode() == Rcode.NXDOMAIN
            && answer.authority().isEmpty()
            && finding.means() != Means.ANS);
  }
}
