package rollcall.resolver;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.loop.TokenBucket;
import rollcall.loop.TokenBucketRule;

/** How often one host's records may change: twelve times at once, and then every ten seconds. */
final class HostChangeLimit {
  private static final Logger LOG = LoggerFactory.getLogger(Resolver.class);
  private static final TokenBucketRule CHANGES = new TokenBucketRule(12, 10_000);
  private final TokenBucket warnings = new TokenBucket(10, 60_000);

  /** The first moment at which the host's records may change. A wait is logged, once a host. */
  long nextChangeAt(Host host, long now) {
    long next = CHANGES.availableAt(host.changesRefilledAt());
    if (now < next && host.onRateLimited() && warnings.take(now)) {
      LOG.warn(
          "{} keeps changing its name or addresses; its records now follow at most every ten"
              + " seconds",
          host.mac());
    }
    return next;
  }

  void onChanged(Host host, long now) {
    host.onRecordsChanged(CHANGES.spend(host.changesRefilledAt(), now));
  }
}
