package rollcall.control;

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
import rollcall.base.Text;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupResult;
import rollcall.lookup.NameLookup;
import rollcall.net.DomainNames;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.ReverseName;

/** Carries out {@code rollcall lookup}. */
public final class LookupHandler {
  private static final long TIMEOUT_SECONDS = 20;

  private final NameLookup lookup;
  private final List<Name> domains;

  /** A name of one label is looked for in each of the domains, and then as it is. */
  public LookupHandler(NameLookup lookup, List<Name> domains) {
    this.lookup = lookup;
    this.domains = domains;
  }

  /** Takes a name and a type, or an address and {@code -x}. */
  JsonOutput of(String subject, String type) throws CommandFailure {
    long start = System.nanoTime();
    CommandFailure failure = null;
    for (DnsQuestion question : questions(subject, type)) {
      LookupResult result = ask(question);
      if (!result.answer().answers().isEmpty() && result.answer().rcode() == Rcode.NOERROR) {
        return CommandJson.lookupResult(
            question, result, Duration.ofNanos(System.nanoTime() - start));
      }
      failure = failure == null ? explain(question, result) : failure;
    }
    throw requireNonNull(failure);
  }

  private List<DnsQuestion> questions(String subject, String type) throws CommandFailure {
    if (type.equals("-x")) {
      return List.of(
          new DnsQuestion(
              ReverseName.of(
                  IpAddress.parse(subject)
                      .orElseThrow(() -> bad(subject, "an address such as 2001:db8::5"))),
              Type.PTR));
    }
    int code = Type.value(type);
    if (code <= 0 || (code != Type.ANY && !Type.isRR(code))) {
      throw bad(type, "a record type such as AAAA, A or SRV");
    }
    if (IpAddress.parse(subject).isPresent()) {
      throw new CommandFailure(
          CommandFailure.NOT_FOUND, subject + " is an address; add -x to find its name.");
    }
    Name name = DomainNames.parseTyped(subject).orElseThrow(() -> bad(subject, "a domain name"));
    Stream<Name> completed =
        subject.contains(".")
            ? Stream.empty()
            : domains.stream()
                .flatMap(domain -> HostLabel.firstOf(name).map(label -> label.in(domain)).stream());
    return Stream.concat(completed, Stream.of(name))
        .map(each -> new DnsQuestion(each, code))
        .toList();
  }

  private static CommandFailure bad(String given, String wanted) {
    return new CommandFailure(CommandFailure.USAGE, "\"" + given + "\" is not " + wanted + ".");
  }

  private LookupResult ask(DnsQuestion question) throws CommandFailure {
    CompletableFuture<LookupResult> result = new CompletableFuture<>();
    lookup.ask(question, result::complete);
    try {
      return result.get(TIMEOUT_SECONDS, TimeUnit.SECONDS);
    } catch (ExecutionException | InterruptedException | TimeoutException e) {
      throw new CommandFailure(
          CommandFailure.FAILED, "the look-up did not end; the daemon may be stopping.");
    }
  }

  private static CommandFailure explain(DnsQuestion question, LookupResult result) {
    String name = question.name().toString(true);
    String origin =
        " ("
            + Text.spelling(result.method())
            + (result.from() == null ? "" : ", from " + result.from())
            + ").";
    return switch (result.answer().rcode()) {
      case Rcode.NOERROR ->
          new CommandFailure(
              CommandFailure.NOT_FOUND,
              name
                  + " has no "
                  + Type.string(question.type())
                  + " record"
                  + origin
                  + (question.type() == Type.AAAA ? " For an IPv4 address, add -t A." : ""));
      case Rcode.NXDOMAIN ->
          new CommandFailure(CommandFailure.NOT_FOUND, "there is no name " + name + origin);
      case Rcode.REFUSED ->
          new CommandFailure(
              CommandFailure.NOT_FOUND, name + " is in no domain that this rollcall resolves.");
      default ->
          new CommandFailure(
              CommandFailure.FAILED,
              name + " cannot be looked up now, and rollcall status may say why" + origin);
    };
  }
}
