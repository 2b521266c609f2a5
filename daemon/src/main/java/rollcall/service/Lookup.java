package rollcall.service;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Type;
import rollcall.control.Document;
import rollcall.control.Documents;
import rollcall.control.Failure;
import rollcall.net.IpAddress;
import rollcall.net.Label;
import rollcall.net.ReverseName;
import rollcall.net.Text;
import rollcall.zone.Finding;
import rollcall.zone.Question;
import rollcall.zone.Way;

/** Carries out {@code rollcall lookup}. */
final class Lookup {
  private static final long PATIENCE_SECONDS = 20;

  private final Way way;
  private final List<Name> domains;

  /** A name of one label is looked for in each of the domains, and then as it is. */
  Lookup(Way way, List<Name> domains) {
    this.way = way;
    this.domains = domains;
  }

  /** Takes a name and a type, or an address and {@code -x}. */
  Document of(String subject, String type) throws Failure {
    long start = System.nanoTime();
    Failure failure = null;
    for (Question question : questions(subject, type)) {
      Finding finding = ask(question);
      if (!finding.answer().answers().isEmpty() && finding.answer().rcode() == Rcode.NOERROR) {
        return Documents.finding(question, finding, Duration.ofNanos(System.nanoTime() - start));
      }
      failure = failure == null ? explain(question, finding) : failure;
    }
    throw requireNonNull(failure);
  }

  private List<Question> questions(String subject, String type) throws Failure {
    if (type.equals("-x")) {
      return List.of(
          new Question(
              ReverseName.of(
                  IpAddress.parse(subject)
                      .orElseThrow(() -> bad(subject, "an address such as 2001:db8::5"))),
              Type.PTR));
    }
    int code = Type.value(type);
    if (code <= 0 || (code != Type.ANY && !Type.isRR(code))) {
      throw bad(type, "a record type such as AAAA, A or SRV");
    }
    Name name = Text.typedName(subject).orElseThrow(() -> bad(subject, "a domain name"));
    Stream<Name> completed =
        subject.contains(".")
            ? Stream.empty()
            : domains.stream()
                .flatMap(domain -> Label.firstOf(name).map(label -> label.in(domain)).stream());
    return Stream.concat(completed, Stream.of(name)).map(each -> new Question(each, code)).toList();
  }

  private static Failure bad(String given, String wanted) {
    return new Failure(Failure.USAGE, "\"" + given + "\" is not " + wanted + ".");
  }

  private Finding ask(Question question) throws Failure {
    CompletableFuture<Finding> finding = new CompletableFuture<>();
    way.ask(question, finding::complete);
    try {
      return finding.get(PATIENCE_SECONDS, TimeUnit.SECONDS);
    } catch (ExecutionException | InterruptedException | TimeoutException e) {
      throw new Failure(Failure.FAILED, "the look-up did not end; the daemon may be stopping.");
    }
  }

  private static Failure explain(Question question, Finding finding) {
    String name = question.name().toString(true);
    String way =
        " ("
            + Text.spelling(finding.means())
            + (finding.from() == null ? "" : ", from " + finding.from())
            + ").";
    return switch (finding.answer().rcode()) {
      case Rcode.NOERROR ->
          new Failure(
              Failure.NOT_FOUND,
              name + " has no " + Type.string(question.type()) + " record" + way);
      case Rcode.NXDOMAIN -> new Failure(Failure.NOT_FOUND, "there is no name " + name + way);
      case Rcode.REFUSED ->
          new Failure(Failure.NOT_FOUND, name + " is in no domain that this rollcall resolves.");
      default ->
          new Failure(
              Failure.FAILED,
              name + " cannot be looked up now, and rollcall status may say why" + way);
    };
  }
}
