package rollcall.control;

import com.google.gson.stream.JsonWriter;
import java.io.IOException;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.xbill.DNS.Name;
import rollcall.base.Text;
import rollcall.loop.EventLoop;
import rollcall.net.HostId;
import rollcall.net.HostLabel;
import rollcall.net.Mac;
import rollcall.resolver.AdminOperations;
import rollcall.resolver.HostSelector;
import rollcall.store.HistoryReader.Filter;
import rollcall.store.HistorySpan;

/**
 * Carries out {@code events} and {@code history}. They may take long, and hold no other command up.
 */
final class HistoryCommands {
  /** The most spans of each kind in an answer about one host, and in one about all. */
  private static final int SPAN_LIMIT = 10_000;

  private static final int OVERVIEW_LIMIT = 1000;

  private final EventLoop loop;
  private final AdminOperations admin;
  private final EventSource events;

  private record Spans(List<HistorySpan> addresses, List<HistorySpan> presence) {}

  HistoryCommands(EventLoop loop, AdminOperations admin, EventSource events) {
    this.loop = loop;
    this.admin = admin;
    this.events = events;
  }

  /** The arguments are the time to start from, if any, and "follow". */
  Reply events(ControlRequest request) throws CommandFailure {
    return new EventsReply(
        events, loop, time(request.argument(0)), request.argument(1).equals("follow"));
  }

  /**
   * The arguments are a name, MAC or address, or nothing for all hosts, and the time asked about,
   * if any.
   */
  JsonOutput history(ControlRequest request) throws CommandFailure, IOException {
    String key = request.argument(0);
    Optional<Instant> at = time(request.argument(1));
    if (at.isPresent() && at.get().isAfter(Instant.now().plusSeconds(60))) {
      throw new CommandFailure(
          CommandFailure.USAGE, at.get() + " is in the future, by this machine's clock.");
    }
    Filter when = at.map(Filter::at).orElse(Filter.ALL);
    HostSelector selector = HostSelector.parse(key);
    Filter who =
        key.isEmpty()
            ? Filter.ALL
            : filter(selector)
                .orElseThrow(
                    () ->
                        new CommandFailure(
                            CommandFailure.USAGE,
                            "\"" + Text.printable(key) + "\" is not a name, a MAC or an address."));
    List<HostId> holders =
        selector.name().isPresent() ? loop.call(() -> admin.ids(key)) : List.of();
    int limit = key.isEmpty() ? OVERVIEW_LIMIT : SPAN_LIMIT;
    Spans found =
        events
            .history()
            .read(
                reader -> {
                  // A name also stands for its present holder's past, unless another host had it at
                  // the time asked about.
                  boolean withHolders =
                      !holders.isEmpty() && (at.isEmpty() || reader.hosts(who.and(when)).isEmpty());
                  Filter wanted = (withHolders ? who.or(Filter.hosts(holders)) : who).and(when);
                  List<HistorySpan> addresses = reader.addresses(wanted, limit + 1);
                  Filter owners =
                      selector.address().isEmpty()
                          ? wanted
                          : Filter.hosts(
                                  addresses.stream().map(HistorySpan::host).distinct().toList())
                              .and(when);
                  return new Spans(addresses, reader.presence(owners, limit + 1));
                })
            .orElse(new Spans(List.of(), List.of()));
    return json -> {
      spans(json.name("history"), found.addresses(), limit);
      spans(json.name("presence"), found.presence(), limit);
      json.name("truncated")
          .value(Math.max(found.addresses().size(), found.presence().size()) > limit);
      json.name("kept_seconds").value(events.history().kept().toSeconds());
    };
  }

  /**
   * Erases the history of hosts that have left the table, by their MAC or a name that they had.
   * Returns their MACs.
   */
  List<Mac> eraseFormerHosts(String key) throws IOException {
    HostSelector selector = HostSelector.parse(key);
    Optional<Filter> who = filter(selector).filter(any -> selector.address().isEmpty());
    List<HostId> known =
        who.isEmpty()
            ? List.of()
            : events.history().read(reader -> reader.hosts(who.get())).orElse(List.of());
    List<HostId> former =
        loop.call(() -> known.stream().filter(host -> admin.host(host).isEmpty()).toList());
    former.forEach(events.history()::onForgotten);
    return former.stream().map(HostId::mac).distinct().toList();
  }

  /** Fails unless the hosts that were forgotten are gone from the disk. */
  void requireErased() throws CommandFailure {
    if (!events.history().flush()) {
      throw new CommandFailure(
          CommandFailure.FAILED,
          "the host is forgotten, but its history cannot be erased yet; see rollcall status.");
    }
  }

  private static Optional<Filter> filter(HostSelector selector) {
    return selector
        .mac()
        .map(Filter::mac)
        .or(
            () ->
                selector
                    .address()
                    .map(
                        address ->
                            Filter.address(address)
                                .and(selector.link().map(Filter::link).orElse(Filter.ALL))))
        .or(() -> selector.name().filter(HistoryCommands::mayBeHostName).map(Filter::name));
  }

  /** Most text is a domain name, a mistyped address included. */
  private static boolean mayBeHostName(Name name) {
    return HostLabel.firstOf(name).isPresent() && !name.toString(true).matches("\\d+\\.[\\d./]+");
  }

  private static Optional<Instant> time(String text) throws CommandFailure {
    return text.isEmpty()
        ? Optional.empty()
        : Optional.of(TimeArgument.parse(text, Clock.system(ZoneId.systemDefault())));
  }

  private static void spans(JsonWriter json, List<HistorySpan> spans, int limit)
      throws IOException {
    json.beginArray();
    for (HistorySpan span : spans.subList(0, Math.min(limit, spans.size()))) {
      json.beginObject();
      if (span.address() != null) {
        json.name("address").value(span.address());
        json.name("kind").value(span.kind());
      }
      json.name("mac").value(span.host().mac().toString());
      json.name("name").value(span.name());
      json.name("fqdn").value(span.fqdn());
      json.name("from").value(span.from().toString());
      json.name("until").value(Objects.toString(span.until(), null));
      json.name("link").value(span.link());
      json.name("agent").value(span.agent());
      json.endObject();
    }
    json.endArray();
  }
}
