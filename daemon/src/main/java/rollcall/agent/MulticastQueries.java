package rollcall.agent;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import rollcall.net.IpAddress;

/**
 * What each sweep asks of the whole link. The draft's Node Information query goes out every time,
 * and the rest less and less often. Every host that answers an echo takes a row of the kernel's
 * neighbour table for a minute, so past the start a sweep has at most one.
 */
final class MulticastQueries {
  /** The first sweep and its repeat ask everything at once. */
  private static final int FULL_SWEEPS = 2;

  /** The longest gap, in sweeps, of the link-local echo. It finds the hosts that show no sign. */
  private static final int NEW_HOSTS_GAP = 4;

  /** That of each other query, which can only find a further address. */
  private static final int ADDRESSES_GAP = 16;

  private final ProbeSender prober;
  private final Map<IpAddress, Backoff> fromPrefixes = new HashMap<>();
  private Backoff fromLinkLocal = new Backoff(NEW_HOSTS_GAP);
  private Backoff leases = new Backoff(ADDRESSES_GAP);
  private int fullSweepsLeft = FULL_SWEEPS;

  /** A query whose gap doubles each time that it is sent. */
  private static final class Backoff {
    private final int longestGap;
    private int gap = 1;
    private int waited;

    Backoff(int longestGap) {
      this.longestGap = longestGap;
    }

    /** Counts a sweep, and says whether the query is to be sent in it. */
    boolean onSweep(boolean mayBeSent) {
      if (++waited < gap || !mayBeSent) {
        return false;
      }
      waited = 0;
      gap = Math.min(longestGap, 2 * gap);
      return true;
    }
  }

  MulticastQueries(ProbeSender prober) {
    this.prober = prober;
  }

  /** The link has come up or has a new prefix, or signs may have been missed. */
  void restart() {
    fullSweepsLeft = FULL_SWEEPS;
    fromLinkLocal = new Backoff(NEW_HOSTS_GAP);
    leases = new Backoff(ADDRESSES_GAP);
    fromPrefixes.clear();
  }

  /**
   * Sends a sweep's queries.
   *
   * @param sources an address of this machine's in each prefix
   * @param lookUpLeases asks for the leased addresses that no known host has
   */
  void send(List<IpAddress> sources, Runnable lookUpLeases) {
    boolean full = fullSweepsLeft > 0;
    fullSweepsLeft -= full ? 1 : 0;
    prober.queryAllNodeNames();
    boolean echoed = full || fromLinkLocal.onSweep(true);
    if (echoed) {
      prober.echoToAllNodes();
    }
    fromPrefixes.keySet().retainAll(sources);
    for (IpAddress source : sources) {
      if (full
          || fromPrefixes
              .computeIfAbsent(source, first -> new Backoff(ADDRESSES_GAP))
              .onSweep(!echoed)) {
        prober.echoToAllNodes(source);
        echoed = true;
      }
    }
    if (full || leases.onSweep(true)) {
      lookUpLeases.run();
    }
  }
}
