package rollcall.agent;

import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import rollcall.loop.ExpiringMap;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.wire.Payload;

/** Who has which IPv4 address on lease, by the DHCP messages on any link and by the lease files. */
final class Ipv4Leases {
  private static final int LIMIT = 65_536;

  /** How long a message keeps an address from a MAC that still answers for it. */
  private static final long BAR = 600_000;

  private static final long ANSWER_WAIT = 60_000;

  /**
   * A lease in force.
   *
   * @param holder the MAC that the link sees, which may be an extender's; null if a file gives none
   * @param end {@link Timeline#NEVER} if it is not known, as for a row, which ends by leaving its
   *     file
   * @param exclusiveUntil until when no other MAC can have the address
   */
  record Lease(@Nullable Mac holder, HostClaims client, long end, long exclusiveUntil) {}

  private record Exchange(Mac card, long transaction) {}

  private record Sender(Mac mac, HostClaims client) {}

  private final Timeline timeline;
  private final DhcpNameCache files;
  private final ExpiringMap<Exchange, Sender> exchanges;
  private final ExpiringMap<Mac, Mac> extenders;
  private final ExpiringMap<Mac, IpAddress> latestGrants;
  private final ExpiringMap<IpAddress, Lease> granted;
  private final ExpiringMap<IpAddress, Mac> givenUp;

  Ipv4Leases(Timeline timeline, DhcpNameCache files) {
    this.timeline = timeline;
    this.files = files;
    exchanges = new ExpiringMap<>(4096, timeline::now);
    extenders = new ExpiringMap<>(4096, timeline::now);
    latestGrants = new ExpiringMap<>(4096, timeline::now);
    granted = new ExpiringMap<>(LIMIT, timeline::now);
    givenUp = new ExpiringMap<>(LIMIT, timeline::now);
  }

  /**
   * Takes a client's message, which came from this MAC, and returns the address that it is about.
   */
  IpAddress onRequest(Mac mac, Payload.Dhcp4Request request, HostClaims client) {
    exchanges.put(
        new Exchange(request.client(), request.transaction()),
        new Sender(mac, client),
        ANSWER_WAIT);
    if (mac.equals(request.client())) {
      extenders.remove(mac);
    } else {
      extenders.put(request.client(), mac, Duration.ofDays(30).toMillis());
    }
    IpAddress address =
        request.address().isHostAddress()
            ? request.address()
            : Objects.requireNonNullElse(latestGrants.get(request.client()), request.address());
    Lease lease = leaseOf(address);
    if (request.step() == Payload.LeaseStep.NONE || (lease != null && isAnothers(lease, mac))) {
      return address;
    }
    if (request.step() != Payload.LeaseStep.RENEW) {
      granted.remove(address);
      givenUp.put(address, mac, BAR);
    } else if (lease == null) {
      givenUp.remove(address);
      granted.put(address, new Lease(mac, client, Timeline.NEVER, Timeline.LONG_AGO), BAR);
    }
    return address;
  }

  void onAck(Payload.Dhcp4Ack ack) {
    Sender sender = exchanges.get(new Exchange(ack.client(), ack.transaction()));
    long millis = 1000 * Math.max(1, ack.seconds());
    long now = timeline.now();
    givenUp.remove(ack.address());
    latestGrants.put(ack.client(), ack.address(), millis);
    granted.put(
        ack.address(),
        new Lease(
            sender == null ? seenAs(ack.client()) : sender.mac(),
            sender == null ? HostClaims.NONE : sender.client(),
            now + millis,
            now + BAR),
        millis);
  }

  /**
   * An address's row is new, has changed or has gone, which overrules an earlier grant to another.
   */
  void onRow(IpAddress address, @Nullable DhcpLease row) {
    Lease heard = granted.get(address);
    boolean justGranted =
        heard != null && heard.exclusiveUntil() - BAR > timeline.now() - ANSWER_WAIT;
    if (heard != null
        && !justGranted
        && (row == null || (row.mac() != null && isAnothers(heard, seenAs(row.mac()))))) {
      granted.remove(address);
    }
  }

  /** A file lags behind the messages, so they count first. */
  @Nullable Lease leaseOf(IpAddress address) {
    Lease heard = granted.get(address);
    DhcpLease row = files.leaseOf(address);
    if (heard != null || row == null || givenUp.get(address) != null) {
      return heard;
    }
    return new Lease(
        row.mac() == null ? null : seenAs(row.mac()),
        HostClaims.of(row),
        Timeline.NEVER,
        Timeline.NEVER);
  }

  /** The address's lease, if it is this MAC's. */
  @Nullable Lease leaseOf(IpAddress address, Mac mac) {
    Lease lease = leaseOf(address);
    return lease == null || isAnothers(lease, mac) ? null : lease;
  }

  /** Whether the MAC has given the address up. */
  boolean isGivenUp(IpAddress address, Mac mac) {
    return mac.equals(givenUp.get(address));
  }

  /** Whether the address is leased to another MAC. */
  boolean isTaken(IpAddress address, Mac mac) {
    Lease lease = leaseOf(address);
    return lease != null && isAnothers(lease, mac) && timeline.now() < lease.exclusiveUntil();
  }

  private static boolean isAnothers(Lease lease, Mac mac) {
    return lease.holder() != null && !lease.holder().equals(mac);
  }

  private Mac seenAs(Mac card) {
    return Objects.requireNonNullElse(extenders.get(card), card);
  }
}
