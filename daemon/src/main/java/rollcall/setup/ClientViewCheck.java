package rollcall.setup;

import java.io.IOException;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.PTRRecord;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.SimpleResolver;
import org.xbill.DNS.Type;
import rollcall.base.Text;
import rollcall.config.Settings;
import rollcall.loop.Threads;
import rollcall.net.Endpoint;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.ReverseName;
import rollcall.setup.CheckResults.Result;

/**
 * Asks a DNS server for names that rollcall publishes, as a client would: one in each zone and
 * prefix.
 */
public final class ClientViewCheck {
  private static final Duration TIMEOUT = Duration.ofSeconds(2);

  /**
   * A daemon that has just started needs a moment to find a host, and the server to learn of it.
   */
  private static final int TRIES = 5;

  private static final int GROUP_LIMIT = 32;

  /** One host may have records that were made by hand, so a few are tried. */
  private static final int SAMPLE_LIMIT = 3;

  private static final String ADVICE =
      "; run \"rollcall dns-config\" for that server, and restart it; if you just have, try again"
          + " in half a minute";

  /** A published address. */
  public record Sample(Name name, IpAddress address) {}

  /** Asks the running daemon what it publishes. */
  public interface Published {
    List<Sample> read() throws IOException;
  }

  private record Group(Name zone, IpPrefix prefix) {}

  private final SimpleResolver client;
  private final String subject;
  private final CheckResults results;
  private boolean answered;

  private ClientViewCheck(Settings settings, Endpoint server) throws UnknownHostException {
    client = new SimpleResolver(server.resolve().get(0));
    client.setTimeout(TIMEOUT);
    subject = "via " + server;
    results = new CheckResults(settings);
  }

  /** What the server answers, and what is missing there. */
  public static List<CheckResults.Item> run(
      Settings settings, Endpoint server, Published published) {
    try {
      for (int attempt = 1; ; attempt++) {
        ClientViewCheck check = new ClientViewCheck(settings, server);
        check.askAll(published.read(), settings.zones());
        List<CheckResults.Item> items = check.results.items();
        if (items.stream().allMatch(item -> item.result() == Result.OK)
            || attempt == TRIES
            || !Threads.pause(1000)) {
          return items;
        }
      }
    } catch (IOException e) {
      CheckResults failure = new CheckResults(settings);
      failure.add("via " + server, Result.FAILED, Text.cause(e));
      return failure.items();
    }
  }

  private void askAll(List<Sample> published, List<Name> zones) throws IOException {
    Map<Group, List<Sample>> groups = new LinkedHashMap<>();
    for (Sample sample : published) {
      Group group =
          new Group(
              new Name(sample.name(), 1),
              new IpPrefix(sample.address(), sample.address().isV4() ? 24 : 64));
      if (zones.contains(group.zone()) && !sample.address().isLinkLocal()) {
        groups.computeIfAbsent(group, key -> new ArrayList<>()).add(sample);
      }
    }
    if (groups.isEmpty()) {
      results.add(
          subject,
          Result.FAILED,
          "rollcall publishes no name yet, so there is none to ask for; see rollcall status");
    }
    for (List<Sample> group : groups.values().stream().limit(GROUP_LIMIT).toList()) {
      List<Sample> samples = group.subList(0, Math.min(SAMPLE_LIMIT, group.size()));
      askEither(samples, false);
      askEither(samples, true);
    }
  }

  /** Adds the first sample's failure, unless another one is answered rightly. */
  private void askEither(List<Sample> samples, boolean reverse) throws IOException {
    List<String> problems = new ArrayList<>();
    for (Sample sample : samples) {
      String name = sample.name().toString(true);
      Record wanted =
          reverse
              ? new PTRRecord(ReverseName.of(sample.address()), DClass.IN, 0, sample.name())
              : sample.address().recordAt(sample.name(), 0);
      String what =
          "the " + Type.string(wanted.getType()) + " of " + (reverse ? sample.address() : name);
      Optional<String> problem = ask(wanted);
      if (problem.isEmpty()) {
        results.add(subject, Result.OK, what + " is " + (reverse ? name : sample.address()));
        return;
      }
      problems.add(what + " is missing: " + problem.get());
    }
    results.add(subject, Result.FAILED, problems.get(0));
  }

  private Optional<String> ask(Record wanted) throws IOException {
    Message reply;
    try {
      reply =
          client.send(
              Message.newQuery(Record.newRecord(wanted.getName(), wanted.getType(), DClass.IN)));
    } catch (IOException e) {
      if (!answered) {
        throw new IOException(
            "it does not answer; start it, let it take questions from this machine, and see that"
                + " what it forwards to is running",
            e);
      }
      return Optional.of("it does not answer that question" + ADVICE);
    }
    answered = true;
    List<String> data =
        reply.getSection(Section.ANSWER).stream()
            .filter(record -> record.getType() == wanted.getType())
            .map(Record::rdataToString)
            .toList();
    if (data.stream().anyMatch(wanted.rdataToString()::equalsIgnoreCase)) {
      return Optional.empty();
    }
    if (!data.isEmpty()) {
      return Optional.of(
          "it answers " + String.join(", ", data) + ", from its cache or from a record of its own");
    }
    return Optional.of(
        switch (reply.getRcode()) {
          case Rcode.NOERROR ->
              "its answer is empty, as when rebind protection drops a private address" + ADVICE;
          case Rcode.REFUSED ->
              "it answers REFUSED, so it takes no questions from this machine or lacks the zone"
                  + ADVICE;
          default -> "it answers " + Rcode.string(reply.getRcode()) + ADVICE;
        });
  }
}
