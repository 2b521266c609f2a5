package rollcall.service;

import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.xbill.DNS.Rcode;
import rollcall.loop.EventLoop;
import rollcall.zone.Answer;
import rollcall.zone.Finding;
import rollcall.zone.Following;
import rollcall.zone.LiveZone;
import rollcall.zone.Means;
import rollcall.zone.Question;
import rollcall.zone.Way;

/**
 * Puts each question to the Resolver's table, and then to each way that is on. Any thread may ask.
 */
final class Directory implements Way {
  static final LiveZone NO_ZONE = new LiveZone(List.of(), Duration.ZERO, 0);

  /** It goes on answering while the next one is built. */
  volatile LiveZone zone = NO_ZONE;

  volatile List<Finder> finders = List.of();

  private final EventLoop loop;
  private final Way following = new Following(this::askOnLoop);

  Directory(EventLoop loop) {
    this.loop = loop;
  }

  @Override
  public void ask(Question question, Consumer<Finding> asker) {
    Answer own = zone.answer(question.name(), question.type());
    if (isFinal(question, own)) {
      asker.accept(Finding.here(own, Means.ZONE));
    } else {
      loop.post(() -> following.ask(question, asker));
    }
  }

  private boolean isFinal(Question question, Answer own) {
    for (Finder finder : finders) {
      if (own.rcode() == Rcode.REFUSED || finder.overrules(question.name(), own)) {
        return false;
      }
    }
    return true;
  }

  private void askOnLoop(Question question, Consumer<Finding> asker) {
    Answer own = zone.answer(question.name(), question.type());
    askInTurn(
        isFinal(question, own) ? List.of() : finders,
        question,
        Finding.here(own, Means.ZONE),
        asker);
  }

  private static void askInTurn(
      List<Finder> left, Question question, Finding sofar, Consumer<Finding> asker) {
    if (left.isEmpty()) {
      asker.accept(sofar);
      return;
    }
    left.get(0)
        .ask(
            question,
            finding -> {
              Answer answer = finding.answer();
              // The overlay is asked for every name, and may not be the way to this one.
              boolean open =
                  finding.means() == Means.OVERLAY
                      && answer.rcode() != Rcode.NOERROR
                      && answer.authority().isEmpty();
              if (answer.rcode() == Rcode.REFUSED || open) {
                askInTurn(left.subList(1, left.size()), question, open ? finding : sofar, asker);
              } else {
                asker.accept(
                    answer.rcode() == Rcode.NXDOMAIN && sofar.answer().rcode() == Rcode.SERVFAIL
                        ? sofar
                        : finding);
              }
            });
  }
}
