package rollcall.service;

import java.util.List;
import java.util.stream.Stream;
import rollcall.agent.ReportDistributor;
import rollcall.channel.ResolverClient;
import rollcall.channel.ResolverTableReplica;
import rollcall.channel.TlsIdentity;
import rollcall.loop.EventLoop;
import rollcall.metrics.DaemonStatus;

/** The Agent's connections to Resolvers on other machines, and its copy of their table. */
final class ResolverClients implements AutoCloseable {
  final ResolverTableReplica replica;
  private final List<ResolverClient> all;

  ResolverClients(
      List<ResolverClient.Peer> peers,
      TlsIdentity identity,
      EventLoop loop,
      ReportDistributor distributor,
      boolean replicaWanted) {
    ResolverTableReplica shared = new ResolverTableReplica(replicaWanted);
    replica = shared;
    all =
        peers.stream()
            .map(peer -> new ResolverClient(peer, identity, loop, distributor, shared))
            .toList();
  }

  List<DaemonStatus.Peer> resolvers() {
    return all.stream()
        .map(
            client ->
                new DaemonStatus.Peer(client.peer().address().toString(), client.isConnected()))
        .toList();
  }

  Stream<String> problems() {
    return all.stream().flatMap(client -> client.problem().stream());
  }

  @Override
  public void close() {
    all.forEach(ResolverClient::close);
  }
}
