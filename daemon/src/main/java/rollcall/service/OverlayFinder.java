package rollcall.service;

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
import rollcall.config.OverlaySettings;
import rollcall.loop.EventLoop;
import rollcall.loop.Outage;
import rollcall.loop.Threads;
import rollcall.net.Endpoint;
import rollcall.net.IpAddress;
import rollcall.overlay.EntryView;
import rollcall.overlay.OverlayNode;
import rollcall.overlay.Site;
import rollcall.wire.Key;
import rollcall.zone.Answer;
import rollcall.zone.Finding;
import rollcall.zone.LiveZone;
import rollcall.zone.MessageCounts;
import rollcall.zone.Question;
import rollcall.zone.SiteRecords;

/** A server of the overlay, on its UDP port. */
final class OverlayFinder implements Finder {
  private static final Logger LOG = LoggerFactory.getLogger(OverlayFinder.class);

  /** Names in {@code join} are looked up, and the members saved, this often. */
  private static final long UPKEEP = 10_000;

  /** A stop waits this long for its farewells to be heard. */
  private static final long FAREWELL = 1000;

  private final Site site;
  private final EventLoop loop;
  private final Supplier<LiveZone> hosts;
  private final UdpPort port;
  private final OverlayNode node;
  private final MemberFile members;
  private final Outage unresolved = new Outage(LOG);
  private volatile SiteRecords records;
  private @Nullable Thread upkeep;

  OverlayFinder(
      OverlaySettings settings,
      List<Record> file,
      Key key,
      Path stateDir,
      Supplier<LiveZone> hosts,
      EventLoop loop)
      throws IOException {
    site = settings.site();
    this.loop = loop;
    this.hosts = hosts;
    try {
      port = new UdpPort(site.address(), site.port());
    } catch (IOException e) {
      throw Service.cannotListen(
          "for the overlay",
          new Endpoint(site.address().toString(), site.port()),
          "overlay.listen",
          e);
    }
    members = new MemberFile(stateDir);
    records = new SiteRecords(file, hosts, site.zones().get(0), settings.hostZone());
    node =
        loop.call(
            () ->
                new OverlayNode(
                    site,
                    key,
                    loop.timeline(),
                    new SecureRandom(),
                    new OverlayNode.Outlets(port::send, this::answer)));
    port.start(datagram -> loop.post(() -> node.receive(datagram)));
    List<IpAddress> known =
        members.read().stream().filter(address -> address.isV4() == site.address().isV4()).toList();
    loop.post(() -> node.revisit(known));
  }

  private Answer answer(Name zone, Question question) {
    return records.answer(zone, question);
  }

  /** Takes the settings that can change while it stays a member. */
  void follow(OverlaySettings settings, List<Record> file) {
    records = new SiteRecords(file, hosts, site.zones().get(0), settings.hostZone());
    Optional.ofNullable(upkeep).ifPresent(Thread::interrupt);
    upkeep = Threads.start("overlay", () -> keepUp(settings.join()));
  }

  private void keepUp(List<Endpoint> join) {
    Map<Endpoint, List<IpAddress>> found = new LinkedHashMap<>();
    // A name server that is slow must not hold the plain addresses up.
    join.forEach(
        member ->
            IpAddress.parse(member.host())
                .ifPresent(address -> found.put(member, List.of(address))));
    try {
      do {
        offer(found, join);
        join.forEach(
            member -> resolve(member).ifPresent(addresses -> found.put(member, addresses)));
        offer(found, join);
        List<Endpoint> missing =
            join.stream().filter(member -> !found.containsKey(member)).toList();
        loop.run(
            () ->
                missing.stream()
                    .findFirst()
                    .ifPresentOrElse(
                        member ->
                            unresolved.fail(
                                0,
                                member.host(),
                                member.host()
                                    + " in overlay.join has no address of "
                                    + site.address()
                                    + "'s IP version; correct it, or give an address"),
                        () -> unresolved.end("each name in overlay.join has an address")));
        members.write(loop.call(node::members));
      } while (Threads.pause(UPKEEP));
    } catch (CancellationException e) {
      // It has been replaced, or the daemon is stopping.
    }
  }

  private void offer(Map<Endpoint, List<IpAddress>> found, List<Endpoint> join) {
    List<IpAddress> addresses = found.values().stream().flatMap(List::stream).toList();
    if (!Thread.currentThread().isInterrupted()) {
      loop.run(() -> node.join(addresses, !found.keySet().containsAll(join)));
    }
  }

  private Optional<List<IpAddress>> resolve(Endpoint member) {
    return Optional.of(addressesOf(member, site)).filter(addresses -> !addresses.isEmpty());
  }

  /** Those that the site can call. */
  static List<IpAddress> addressesOf(Endpoint member, Site site) {
    try {
      return member.resolve().stream()
          .map(address -> IpAddress.of(address.getAddress().getAddress()))
          .filter(address -> address.isV4() == site.address().isV4())
          .toList();
    } catch (UnknownHostException e) {
      return List.of();
    }
  }

  List<EntryView> routes() {
    return node.routes();
  }

  @Override
  public void ask(Question question, Consumer<Finding> asker) {
    node.ask(question, asker);
  }

  /** In its own zones it has the last word, as the zone file or a zone below may have the name. */
  @Override
  public boolean overrules(Name name, Answer own) {
    return site.zones().stream().anyMatch(name::subdomain)
        ? own.answers().isEmpty() || records.isInFile(name)
        : own.rcode() == Rcode.NXDOMAIN && records.isBeside(name);
  }

  @Override
  public MessageCounts counts() {
    return node.counts();
  }

  @Override
  public Stream<String> problems() {
    return Stream.concat(unresolved.problem().stream(), node.problems());
  }

  @Override
  public void close() {
    Optional.ofNullable(upkeep).ifPresent(Thread::interrupt);
    members.write(loop.call(node::members));
    CompletableFuture<Boolean> told = new CompletableFuture<>();
    loop.run(() -> node.leave(() -> told.complete(true)));
    if (!told.completeOnTimeout(false, FAREWELL, TimeUnit.MILLISECONDS).join()) {
      LOG.debug("not every server has heard that this one leaves");
    }
    loop.run(node::stop);
    port.close();
  }
}
