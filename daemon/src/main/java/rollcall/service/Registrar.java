package rollcall.service;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.agent.Reporter;
import rollcall.channel.Door;
import rollcall.channel.Identity;
import rollcall.config.Settings;
import rollcall.loop.EventLoop;
import rollcall.metrics.Health;
import rollcall.net.Endpoint;
import rollcall.publish.Publisher;
import rollcall.publish.Tally;
import rollcall.report.Courier;
import rollcall.resolver.Desk;
import rollcall.resolver.Place;
import rollcall.resolver.Policy;
import rollcall.resolver.Resolver;
import rollcall.resolver.Session;
import rollcall.store.Store;
import rollcall.zone.Entry;
import rollcall.zone.EntrySink;
import rollcall.zone.LiveZone;
import rollcall.zone.Witness;

/**
 * The Resolver and all that depends on its settings. A reload replaces it with one built from the
 * state file, while the Agent carries on and then tells the new one all that it knows.
 */
final class Registrar implements AutoCloseable {
  final Policy policy;
  final LiveZone zone;
  final Desk desk;

  private final EventLoop loop;
  private final Resolver resolver;
  private final @Nullable Publishing publishing;
  private final @Nullable Publisher publisher;
  private final Verdicts verdicts;
  private final Tally tally;
  private Reporter.@Nullable Contact contact;
  private boolean zoneOpen;
  private volatile @Nullable Door door;

  Registrar(
      Settings settings, @Nullable Publishing publishing, Store store, EventLoop loop, Tally tally)
      throws IOException {
    this.loop = loop;
    this.publishing = publishing;
    this.tally = tally;
    policy = settings.resolver().orElseThrow();
    Store.Saved saved = store.read();
    verdicts = new Verdicts(loop);
    zone = new LiveZone(policy.zones(), policy.ttl(), Instant.now().getEpochSecond());
    publisher =
        publishing == null
            ? null
            : new Publisher(
                new Publisher.Scope(policy.zones(), policy.ttl(), policy.lifetimes().nameHold()),
                publishing.servers(),
                store,
                saved.traces(),
                verdicts,
                loop::millis,
                tally);
    List<EntrySink> sinks =
        Stream.<EntrySink>concat(Stream.ofNullable(publisher), Stream.of(new ZoneFeed())).toList();
    resolver = loop.call(() -> new Resolver(policy, loop.timeline(), sinks, store, saved.rows()));
    desk = resolver.desk();
    if (publisher != null) {
      publisher.takeNews();
    }
  }

  /** Fills {@link #zone}, which stays empty until something reads it, as it takes memory. */
  void openZone() {
    loop.run(
        () -> {
          if (!zoneOpen) {
            desk.entries().forEach(zone::put);
          }
          zoneOpen = true;
        });
  }

  private final class ZoneFeed implements EntrySink {
    @Override
    public void put(Entry entry) {
      if (zoneOpen) {
        zone.put(entry);
      }
    }

    @Override
    public void remove(Name name) {
      zone.remove(name);
    }

    @Override
    public void witness(Witness witness) {
      zone.witness(witness);
    }
  }

  /**
   * Connects the Agent in this process, or clears its links if there is none, and starts
   * publishing.
   */
  void start(@Nullable Reporter reporter) {
    loop.run(
        () -> {
          Courier courier = new Courier(loop.timeline());
          verdicts.deliverTo(resolver.arbiter(), courier);
          Session session = resolver.connect(Place.LOCAL, courier);
          if (reporter == null) {
            session.current();
          } else {
            contact = reporter.connect(Place.LOCAL, session::report, session::current);
            courier.deliverTo(contact::order);
            contact.briefed();
          }
        });
    if (publishing != null && publisher != null) {
      publishing.start(publisher);
    }
  }

  void listen(Endpoint endpoint, Identity identity) throws IOException {
    try {
      door =
          new Door(
              endpoint.resolve().get(0), identity, policy.agents(), loop, resolver, tally::backlog);
    } catch (IOException e) {
      throw Service.cannotListen("for Agents", endpoint, "resolver.listen", e);
    }
  }

  List<Health.Peer> agents() {
    Door open = door;
    return policy.agents().stream()
        .map(agent -> new Health.Peer(agent.name(), open != null && open.isConnected(agent.name())))
        .toList();
  }

  Stream<String> problems() {
    return Stream.concat(
        publisher == null ? Stream.empty() : publisher.problems().stream(),
        agents().stream()
            .filter(agent -> !agent.connected())
            .map(agent -> "the Agent " + agent.name() + " is not connected"));
  }

  @Override
  public void close() throws IOException {
    if (publishing != null) {
      publishing.close();
    }
    Door open = door;
    if (open != null) {
      open.close();
    }
    loop.run(
        () -> {
          Optional.ofNullable(contact).ifPresent(Reporter.Contact::close);
          resolver.stop();
        });
  }
}
