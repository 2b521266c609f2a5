package rollcall.service;

import java.util.List;
import java.util.stream.Stream;
import rollcall.agent.Reporter;
import rollcall.channel.Identity;
import rollcall.channel.TableCopy;
import rollcall.channel.Uplink;
import rollcall.loop.EventLoop;
import rollcall.metrics.Health;

/** The Agent's connections to Resolvers on other machines, and its copy of their table. */
final class Uplinks implements AutoCloseable {
  final TableCopy copy;
  private final List<Uplink> all;

  Uplinks(
      List<Uplink.Peer> peers,
      Identity identity,
      EventLoop loop,
      Reporter reporter,
      boolean copyWanted) {
    TableCopy shared = new TableCopy(copyWanted);
    copy = shared;
    all = peers.stream().map(peer -> new Uplink(peer, identity, loop, reporter, shared)).toList();
  }

  List<Health.Peer> resolvers() {
    return all.stream()
        .map(uplink -> new Health.Peer(uplink.peer().address().toString(), uplink.isConnected()))
        .toList();
  }

  Stream<String> problems() {
    return all.stream().flatMap(uplink -> uplink.problem().stream());
  }

  @Override
  public void close() {
    all.forEach(Uplink::close);
  }
}
