package rollcall.agent;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import rollcall.loop.Timeline;
import rollcall.net.DhcpIdentity;
import rollcall.net.Mac;

/**
 * One of the DHCP clients behind a MAC, which nearly always has just one.
 *
 * @param card the MAC that it asks for, if that is not the one that it sends from
 * @param firstHeard {@link Timeline#LONG_AGO} if it is known only from an old row of a lease file
 */
record DhcpClient(HostClaims claims, @Nullable Mac card, long firstHeard, long lastHeard) {
  static DhcpClient heard(HostClaims claims, long now) {
    return new DhcpClient(claims, null, now, now);
  }

  static DhcpClient remembered(HostClaims claims) {
    return heard(claims, Timeline.LONG_AGO);
  }

  boolean wasHeard() {
    return lastHeard != Timeline.LONG_AGO;
  }

  /**
   * The MAC of its own card, as far as its messages show. An extender rewrites only some of them.
   */
  Optional<Mac> ownCard() {
    return Optional.ofNullable(card)
        .or(() -> Optional.ofNullable(claims.dhcp().v4()).flatMap(DhcpIdentity::card));
  }

  /** This, after a later message or lease. */
  DhcpClient with(DhcpClient later, boolean leaseFiles) {
    return new DhcpClient(
        claims.afterMessage(later.claims, leaseFiles),
        card,
        wasHeard() ? firstHeard : later.firstHeard,
        Math.max(lastHeard, later.lastHeard));
  }
}
