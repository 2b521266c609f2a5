package rollcall.serverless.overlay;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.loop.FaultState;
import rollcall.loop.TimerGroup;
import rollcall.net.IpAddress;

/**
 * Keeps calling the members that this server joins through: often until each has answered, and then
 * seldom, which repairs a tree that has come apart.
 */
final class BootstrapPeers {
  private static final Logger LOG = LoggerFactory.getLogger(BootstrapPeers.class);
  private static final long FAST_RETRY_INTERVAL = 500;
  private static final long SLOW_RETRY_INTERVAL = 30_000;

  /** After so long, one that has never answered is tried seldom too, if others do. */
  private static final long FAST_RETRY_PERIOD = 600_000;

  private final OverlayRouteTable table;
  private final OverlayMembership membership;
  private final TimerGroup timers;
  private final Map<IpAddress, BootstrapPeer> peers = new LinkedHashMap<>();
  private final FaultState isolatedFault = new FaultState(LOG);
  private List<IpAddress> configured = List.of();
  private boolean unresolved;

  private final class BootstrapPeer {
    final IpAddress address;
    final long since = timers.now();
    boolean answered;

    BootstrapPeer(IpAddress address) {
      this.address = address;
      timers.after(0, this::sendJoin);
    }

    void sendJoin() {
      // One that is only remembered is not called for ever.
      if (!configured.contains(address)
          && timers.now() > since + OverlayRouteTable.DOWN_RETENTION) {
        peers.remove(address, this);
      }
      if (equals(peers.get(address))) {

        membership.sendJoin(address, 0, false, this::onReply);
      }
    }

    private void onReply(OverlayMessage.@Nullable Approve approval) {
      boolean isolated = isIsolated();
      if (approval != null && !answered) {
        membership.onFirstContact();
      }
      answered |= approval != null;
      if (answered && !configured.contains(address)) {
        peers.remove(address, this);
      }
      if (isolated) {
        isolatedFault.fail(
            timers.now(),
            "join",
            "no member of the overlay answers at "
                + peers.keySet().stream().map(IpAddress::toString).collect(Collectors.joining(", "))
                + "; check that one runs, with the same key and port, and that UDP passes");
      } else {
        isolatedFault.end("a member of the overlay answers");
      }
      timers.after(
          isolated || (!answered && timers.now() < since + FAST_RETRY_PERIOD)
              ? FAST_RETRY_INTERVAL
              : SLOW_RETRY_INTERVAL,
          this::sendJoin);
    }
  }

  BootstrapPeers(OverlayRouteTable table, OverlayMembership membership, TimerGroup timers) {
    this.table = table;
    this.membership = membership;
    this.timers = timers;
  }

  void set(List<IpAddress> addresses, boolean more) {
    configured.stream().filter(address -> !addresses.contains(address)).forEach(peers::remove);
    configured = addresses;
    unresolved = more;
    remember(addresses);
  }

  /** Those that have not answered yet. */
  Stream<IpAddress> remembered() {
    return peers.values().stream()
        .filter(bootstrap -> !bootstrap.answered && !configured.contains(bootstrap.address))
        .map(bootstrap -> bootstrap.address);
  }

  void remember(List<IpAddress> addresses) {
    addresses.stream()
        .filter(address -> !address.equals(table.self().address()))
        .forEach(address -> peers.computeIfAbsent(address, BootstrapPeer::new));
  }

  /** Whether it should know a live member, and knows none. */
  boolean isIsolated() {
    return (unresolved || !peers.isEmpty())
        && table.entries().stream().noneMatch(entry -> entry.server.isUp());
  }

  Optional<String> problem() {
    return isolatedFault.problem().filter(any -> isIsolated());
  }
}
