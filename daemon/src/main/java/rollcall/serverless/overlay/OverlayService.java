package rollcall.serverless.overlay;

import java.io.IOException;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupResult;
import rollcall.lookup.ResolverHostRecords;
import rollcall.loop.EventLoop;
import rollcall.loop.FaultState;
import rollcall.loop.Threads;
import rollcall.net.Endpoint;
import rollcall.net.IpAddress;
import rollcall.serverless.common.LookupService;
import rollcall.serverless.common.MessageCounters;
import rollcall.serverless.common.UdpTransport;
import rollcall.wire.TsigKey;

/** A server of the overlay, on its UDP port. */
public final class OverlayService implements LookupService {
  private static final Logger LOG = LoggerFactory.getLogger(OverlayService.class);

  /** Names in {@code join} are looked up, and the members saved, this often. */
  private static final long REFRESH_INTERVAL = 10_000;

  /** A stop waits this long for its leave messages to be heard. */
  private static final long LEAVE_TIMEOUT = 1400;

  private final OverlayNodeSettings nodeSettings;
  private final EventLoop loop;
  private final Supplier<ResolverHostRecords> hosts;
  private final UdpTransport socket;
  private final OverlayNode node;
  private final OverlayMemberFile memberFile;
  private final FaultState unresolvedFault = new FaultState(LOG);
  private volatile OverlayZoneRecords records;
  private @Nullable Thread refreshThread;

  public OverlayService(
      OverlaySettings settings,
      List<Record> file,
      TsigKey key,
      Path stateDir,
      Supplier<ResolverHostRecords> hosts,
      EventLoop loop)
      throws IOException {
    nodeSettings = settings.nodeSettings();
    this.loop = loop;
    this.hosts = hosts;
    try {
      socket = new UdpTransport(nodeSettings.address(), nodeSettings.port());
    } catch (IOException e) {
      throw new Endpoint(nodeSettings.address().toString(), nodeSettings.port())
          .cannotListen("for the overlay", "overlay.listen", e);
    }
    memberFile = new OverlayMemberFile(stateDir);
    records = new OverlayZoneRecords(file, hosts, nodeSettings.zones().get(0), settings.hostZone());
    node =
        loop.call(
            () ->
                new OverlayNode(
                    nodeSettings,
                    key,
                    loop.timeline(),
                    new SecureRandom(),
                    new OverlayNode.Outputs(socket::send, new CurrentRecords())));
    socket.start(datagram -> loop.post(() -> node.receive(datagram)));
    List<IpAddress> known =
        memberFile.read().stream()
            .filter(address -> address.isV4() == nodeSettings.address().isV4())
            .toList();
    loop.post(() -> node.contactSavedMembers(known));
  }

  /** Those of the latest reload. */
  private final class CurrentRecords implements AuthoritativeZones {
    @Override
    public DnsAnswer answer(Name zone, DnsQuestion question) {
      return records.answer(zone, question);
    }

    @Override
    public boolean matchesWildcard(Name zone, Name name) {
      return records.matchesWildcard(zone, name);
    }
  }

  /** Takes the settings that can change while it stays a member. */
  public void reconfigure(OverlaySettings settings, List<Record> file) {
    records = new OverlayZoneRecords(file, hosts, nodeSettings.zones().get(0), settings.hostZone());
    Optional.ofNullable(refreshThread).ifPresent(Thread::interrupt);
    refreshThread = Threads.start("overlay", () -> refreshMembers(settings.join()));
  }

  private void refreshMembers(List<Endpoint> join) {
    Map<Endpoint, List<IpAddress>> found = new LinkedHashMap<>();
    // A name server that is slow must not hold the plain addresses up.
    join.forEach(
        member ->
            IpAddress.parse(member.host())
                .ifPresent(address -> found.put(member, List.of(address))));
    try {
      do {
        setBootstrapPeers(found, join);
        join.forEach(
            member -> resolve(member).ifPresent(addresses -> found.put(member, addresses)));
        setBootstrapPeers(found, join);
        List<Endpoint> missing =
            join.stream().filter(member -> !found.containsKey(member)).toList();
        loop.run(
            () ->
                missing.stream()
                    .findFirst()
                    .ifPresentOrElse(
                        member ->
                            unresolvedFault.fail(
                                0,
                                member.host(),
                                member.host()
                                    + " in overlay.join has no address of "
                                    + nodeSettings.address()
                                    + "'s IP version; correct it, or give an address"),
                        () -> unresolvedFault.end("each name in overlay.join has an address")));
        memberFile.write(loop.call(node::members));
      } while (Threads.pause(REFRESH_INTERVAL));
    } catch (CancellationException e) {
      // It has been replaced, or the daemon is stopping.
    }
  }

  private void setBootstrapPeers(Map<Endpoint, List<IpAddress>> found, List<Endpoint> join) {
    List<IpAddress> addresses = found.values().stream().flatMap(List::stream).toList();
    if (!Thread.currentThread().isInterrupted()) {
      loop.run(() -> node.join(addresses, !found.keySet().containsAll(join)));
    }
  }

  private Optional<List<IpAddress>> resolve(Endpoint member) {
    return Optional.of(addressesOf(member, nodeSettings)).filter(addresses -> !addresses.isEmpty());
  }

  /** Those that the site can call. */
  static List<IpAddress> addressesOf(Endpoint member, OverlayNodeSettings nodeSettings) {
    try {
      return member.resolve().stream()
          .map(address -> IpAddress.of(address.getAddress().getAddress()))
          .filter(address -> address.isV4() == nodeSettings.address().isV4())
          .toList();
    } catch (UnknownHostException e) {
      return List.of();
    }
  }

  public List<OverlayRouteView> routes() {
    return node.routes();
  }

  @Override
  public void ask(DnsQuestion question, Consumer<LookupResult> callback) {
    node.ask(question, callback);
  }

  /** In its own zones it has the last word, as the zone file or a zone below may have the name. */
  @Override
  public boolean takesPrecedence(Name name, DnsAnswer own) {
    return nodeSettings.zones().stream().anyMatch(name::subdomain)
        ? own.answers().isEmpty() || records.isInFile(name)
        : own.rcode() == Rcode.NXDOMAIN && records.isInParentZone(name);
  }

  @Override
  public MessageCounters counts() {
    return node.counts();
  }

  @Override
  public Stream<String> problems() {
    return Stream.concat(unresolvedFault.problem().stream(), node.problems());
  }

  @Override
  public void close() {
    Optional.ofNullable(refreshThread).ifPresent(Thread::interrupt);
    memberFile.write(loop.call(node::members));
    CompletableFuture<Boolean> acknowledged = new CompletableFuture<>();
    loop.run(() -> node.leave(() -> acknowledged.complete(true)));
    if (!acknowledged.completeOnTimeout(false, LEAVE_TIMEOUT, TimeUnit.MILLISECONDS).join()) {
      LOG.debug("not every server has heard that this one leaves");
    }
    loop.run(node::stop);
    socket.close();
  }
}
