package rollcall.serverless;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import rollcall.base.ReloadablePart;
import rollcall.base.Text;
import rollcall.control.JsonOutput;
import rollcall.control.ServerlessSystems;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupMethod;
import rollcall.lookup.LookupResult;
import rollcall.lookup.ResolverHostRecords;
import rollcall.loop.EventLoop;
import rollcall.net.IpPrefix;
import rollcall.serverless.ans.AnsService;
import rollcall.serverless.ans.AnsSettings;
import rollcall.serverless.aodv.AodvService;
import rollcall.serverless.common.LookupService;
import rollcall.serverless.overlay.OverlayService;
import rollcall.serverless.overlay.OverlaySettings;
import rollcall.wire.TsigKey;

/** Starts, stops and asks whichever of ANS, AODV and the overlay the settings turn on. */
public final class ServerlessServices implements ServerlessSystems, AutoCloseable {
  private final ReloadablePart<AnsService> ans = new ReloadablePart<>();

  private final ReloadablePart<AodvService> aodv = new ReloadablePart<>();

  private final ReloadablePart<OverlayService> overlay = new ReloadablePart<>();
  private final EventLoop loop;
  private final Supplier<ResolverHostRecords> hosts;
  private volatile List<LookupService> services = List.of();

  /** None is on yet. */
  public ServerlessServices(EventLoop loop, Supplier<ResolverHostRecords> hosts) {
    this.loop = loop;
    this.hosts = hosts;
  }

  /** Starts, restarts or stops each one whose settings have changed. */
  public void reconfigure(
      ServerlessSettings wanted, Map<Path, TsigKey> keys, List<Record> zoneFile, Path stateDir)
      throws IOException {
    Optional<TsigKey> ansKey = wanted.ans().flatMap(AnsSettings::keyFile).map(keys::get);
    // Only an address in the mesh can be answered over it.
    List<IpPrefix> routed =
        wanted.aodv().map(table -> table.nodeSettings().prefixes()).orElse(List.of());
    try {
      aodv.update(
          wanted.aodv(), () -> new AodvService(wanted.aodv().orElseThrow(), stateDir, loop));
      ans.update(
          wanted.ans().map(table -> List.of(table, ansKey, routed)),
          () ->
              new AnsService(
                  wanted.ans().orElseThrow().nodeSettings(),
                  ansKey.orElse(null),
                  address -> routed.stream().anyMatch(prefix -> prefix.contains(address)),
                  loop));
      // Only a change to who this server is makes it leave and join again.
      overlay.update(
          wanted
              .overlay()
              .map(
                  table ->
                      List.of(table.nodeSettings(), requireNonNull(keys.get(table.keyFile())))),
          () -> {
            OverlaySettings table = wanted.overlay().orElseThrow();
            return new OverlayService(
                table, zoneFile, requireNonNull(keys.get(table.keyFile())), stateDir, hosts, loop);
          });
      overlay
          .get()
          .ifPresent(service -> service.reconfigure(wanted.overlay().orElseThrow(), zoneFile));
    } finally {
      services = List.copyOf(running().values());
    }
  }

  /** In the order in which they are asked. */
  private Map<LookupMethod, LookupService> running() {
    Map<LookupMethod, LookupService> running = new EnumMap<>(LookupMethod.class);
    ans.get().ifPresent(service -> running.put(LookupMethod.ANS, service));
    aodv.get().ifPresent(service -> running.put(LookupMethod.AODV, service));
    overlay.get().ifPresent(service -> running.put(LookupMethod.OVERLAY, service));
    return running;
  }

  @Override
  public boolean mayAnswer(Name name, DnsAnswer fromTable) {
    for (LookupService service : services) {
      if (fromTable.rcode() == Rcode.REFUSED || service.takesPrecedence(name, fromTable)) {
        return true;
      }
    }
    return false;
  }

  @Override
  public void ask(DnsQuestion question, LookupResult fromTable, Consumer<LookupResult> callback) {
    askInTurn(services, question, fromTable, callback);
  }

  private static void askInTurn(
      List<LookupService> left,
      DnsQuestion question,
      LookupResult soFar,
      Consumer<LookupResult> callback) {
    if (left.isEmpty()) {
      callback.accept(soFar);
      return;
    }
    left.get(0)
        .ask(
            question,
            result -> {
              DnsAnswer answer = result.answer();
              // The overlay is asked for every name, and may not know where this one is.
              boolean open =
                  result.method() == LookupMethod.OVERLAY
                      && answer.rcode() != Rcode.NOERROR
                      && answer.authority().isEmpty();
              if (answer.rcode() == Rcode.REFUSED || open) {
                askInTurn(left.subList(1, left.size()), question, open ? result : soFar, callback);
              } else {
                callback.accept(
                    answer.rcode() == Rcode.NXDOMAIN && soFar.answer().rcode() == Rcode.SERVFAIL
                        ? soFar
                        : result);
              }
            });
  }

  @Override
  public Optional<List<Record>> ownRecords() {
    return ans.get().map(service -> loop.call(service::records));
  }

  @Override
  public Optional<JsonOutput> routes() {
    if (aodv.get().isEmpty() && overlay.get().isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        RoutesJson.of(
            loop.call(() -> aodv.get().map(AodvService::routes).orElse(List.of())),
            loop.call(() -> overlay.get().map(OverlayService::routes).orElse(List.of()))));
  }

  /** For each system that is on, its messages by their outcome. It runs on the loop. */
  public Map<String, Map<String, Long>> messageCounts() {
    Map<String, Map<String, Long>> counts = new LinkedHashMap<>();
    running()
        .forEach((method, service) -> counts.put(Text.spelling(method), service.counts().all()));
    return counts;
  }

  /** What is wrong now. It runs on the loop. */
  public Stream<String> problems() {
    return running().values().stream().flatMap(LookupService::problems);
  }

  @Override
  public void close() {
    services = List.of();
    overlay.close();
    ans.close();
    aodv.close();
  }
}
