package rollcall.service;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import rollcall.config.Material;
import rollcall.config.OverlaySettings;
import rollcall.config.Serverless;
import rollcall.config.Settings;
import rollcall.loop.EventLoop;
import rollcall.net.IpPrefix;
import rollcall.wire.Key;
import rollcall.zone.Means;

/** The ways to find names that the settings turn on. */
final class Finders implements AutoCloseable {
  final Part<AnsFinder> ans = new Part<>();

  final Part<AodvFinder> aodv = new Part<>();

  final Part<OverlayFinder> overlay = new Part<>();
  private final EventLoop loop;
  private final Directory directory;

  Finders(EventLoop loop, Directory directory) {
    this.loop = loop;
    this.directory = directory;
  }

  void follow(Settings settings, Material files) throws IOException {
    Map<Path, Key> keys = files.keys();
    Serverless wanted = settings.serverless();
    Optional<Key> ansKey = wanted.ans().flatMap(Serverless.Ans::keyFile).map(keys::get);
    // Only an address in the mesh can be answered over it.
    List<IpPrefix> routed = wanted.aodv().map(table -> table.mesh().prefixes()).orElse(List.of());
    try {
      aodv.follow(
          wanted.aodv(),
          () -> new AodvFinder(wanted.aodv().orElseThrow(), settings.stateDir(), loop));
      ans.follow(
          wanted.ans().map(table -> List.of(table, ansKey, routed)),
          () ->
              new AnsFinder(
                  wanted.ans().orElseThrow().profile(),
                  ansKey.orElse(null),
                  address -> routed.stream().anyMatch(prefix -> prefix.contains(address)),
                  loop));
      // Only a change to who this server is makes it leave and join again.
      overlay.follow(
          wanted
              .overlay()
              .map(table -> List.of(table.site(), requireNonNull(keys.get(table.keyFile())))),
          () -> {
            OverlaySettings table = wanted.overlay().orElseThrow();
            return new OverlayFinder(
                table,
                files.zoneFile(),
                requireNonNull(keys.get(table.keyFile())),
                settings.stateDir(),
                () -> directory.zone,
                loop);
          });
      overlay
          .get()
          .ifPresent(finder -> finder.follow(wanted.overlay().orElseThrow(), files.zoneFile()));
    } finally {
      directory.finders = List.copyOf(running().values());
    }
  }

  /** In the order in which they are asked. */
  Map<Means, Finder> running() {
    Map<Means, Finder> running = new EnumMap<>(Means.class);
    ans.get().ifPresent(finder -> running.put(Means.ANS, finder));
    aodv.get().ifPresent(finder -> running.put(Means.AODV, finder));
    overlay.get().ifPresent(finder -> running.put(Means.OVERLAY, finder));
    return running;
  }

  static Stream<String> describe(Serverless settings) {
    return Stream.of(
            settings
                .ans()
                .map(Serverless.Ans::profile)
                .map(
                    profile ->
                        "ANS for "
                            + profile.domain().toString(true)
                            + " on "
                            + String.join(", ", profile.interfaces())),
            settings
                .aodv()
                .map(
                    table ->
                        "AODV on "
                            + String.join(", ", table.mesh().interfaces())
                            + table
                                .gatewayDns()
                                .map(server -> ", as a gateway to " + server)
                                .orElse("")),
            settings
                .overlay()
                .map(OverlaySettings::site)
                .map(
                    site ->
                        site.zones().get(0).toString(true)
                            + " in the overlay, at "
                            + site.address()))
        .flatMap(Optional::stream);
  }

  @Override
  public void close() {
    directory.finders = List.of();
    overlay.close();
    ans.close();
    aodv.close();
  }
}
