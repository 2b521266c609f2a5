package rollcall.agent;

import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.net.HostId;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.report.AgentReport;
import rollcall.report.ClaimSource;

/** A MAC on one link, and what is known of it there. */
final class LinkHost implements Runnable {
  /** How much shows that the MAC is real. It only ever moves forward. */
  enum Standing {
    /** One sign, such as DAD for one address, which is all that a flood shows. */
    SEEN_ONCE,
    SEEN_AGAIN,
    /** It has, or has had, a confirmed address. */
    CONFIRMED
  }

  final Mac mac;
  final HostId id;
  private final Timeline.Timer timer;
  private final Consumer<LinkHost> onTimer;
  private Standing standing = Standing.SEEN_ONCE;
  private List<TrackedAddress> addresses = List.of();
  private HostClaims claims;
  private boolean router;
  private long lastHeard = Timeline.LONG_AGO;
  private long lastAliveReport = Timeline.LONG_AGO;
  private long lastCheck = Timeline.NEVER;
  private long nextCheck = Timeline.NEVER;
  private boolean nameDiscoveryDone;

  /** There only while it holds something, so that unconfirmed and quiet hosts stay small. */
  private @Nullable NameDiscovery nameDiscovery;

  private @Nullable SourceAddressTest sourceTest;
  private AgentReport.@Nullable HostState reported;

  LinkHost(Mac mac, HostClaims claims, Timeline timeline, Consumer<LinkHost> onTimer) {
    this.mac = mac;
    this.id = HostId.of(mac);
    this.claims = claims;
    this.onTimer = onTimer;
    this.timer = timeline.timer(this);
  }

  /** Its timer's action, which as a lambda would be one more object for each host. */
  @Override
  public void run() {
    onTimer.accept(this);
  }

  void wakeBy(long moment) {
    timer.setBy(moment);
  }

  void stopTimer() {
    timer.set(Timeline.NEVER);
  }

  /** When it next has a check, a question or a probe due. */
  long nextDeadline() {
    long next = Math.min(nextCheck, nameDiscovery == null ? Timeline.NEVER : nameDiscovery.due());
    next = Math.min(next, sourceTest == null ? Timeline.NEVER : sourceTest.due());
    for (TrackedAddress tracked : addresses) {
      next = Math.min(next, tracked.due());
    }
    return next;
  }

  Standing standing() {
    return standing;
  }

  void onSeenAgain() {
    standing = standing == Standing.SEEN_ONCE ? Standing.SEEN_AGAIN : standing;
  }

  void onAddressConfirmed() {
    standing = Standing.CONFIRMED;
  }

  List<TrackedAddress> addresses() {
    return addresses;
  }

  void add(TrackedAddress tracked) {
    addresses = Lists.with(addresses, tracked);
  }

  void remove(TrackedAddress tracked) {
    addresses = Lists.without(addresses, tracked);
  }

  @Nullable TrackedAddress find(IpAddress address) {
    for (TrackedAddress tracked : addresses) {
      if (tracked.address.equals(address)) {
        return tracked;
      }
    }
    return null;
  }

  /** The confirmed address to send queries to: the link-local one if there is one. */
  @Nullable IpAddress queryAddress() {
    IpAddress best = null;
    for (TrackedAddress tracked : addresses) {
      if (tracked.isConfirmed() && (best == null || tracked.address.isLinkLocal())) {
        best = tracked.address;
      }
    }
    return best;
  }

  /** Whether one of its link-local addresses has this address's interface id. */
  boolean sharesLinkLocalId(IpAddress address) {
    for (TrackedAddress tracked : addresses) {
      if (tracked.address.isLinkLocal() && tracked.address.low() == address.low()) {
        return true;
      }
    }
    return false;
  }

  HostClaims claims() {
    return claims;
  }

  void onNameClaimed(ClaimSource source, String name) {
    claims = new HostClaims(source.add(claims.names(), name), claims.dhcp());
  }

  void onNewClaims(HostClaims later) {
    claims = claims.with(later);
  }

  /** Takes claims that count only where the host has made none since. */
  void onEarlierClaims(HostClaims earlier) {
    claims = earlier.with(claims);
  }

  boolean isRouter() {
    return router;
  }

  void onAdvertisement(boolean routerFlag) {
    router |= routerFlag;
  }

  long lastHeard() {
    return lastHeard;
  }

  void onHeard(long now) {
    lastHeard = now;
  }

  /** Whether sweeps check it, which they do from its first confirmed address on. */
  boolean isInSweeps() {
    return nextCheck != Timeline.NEVER;
  }

  long nextCheck() {
    return nextCheck;
  }

  /** {@link Timeline#NEVER} if the link has been down since, so that silence means nothing. */
  long lastCheck() {
    return lastCheck;
  }

  void onChecked(long now, long next) {
    lastCheck = now;
    nextCheck = next;
  }

  /** The link has come up or changed, so its checks start afresh. */
  void restartChecks(long first) {
    lastCheck = Timeline.NEVER;
    nextCheck = first;
    wakeBy(first);
  }

  /** Whether it has had its time to give a name. */
  boolean isNameDiscoveryDone() {
    return nameDiscoveryDone;
  }

  @Nullable NameDiscovery nameDiscovery() {
    return nameDiscovery;
  }

  NameDiscovery openNameDiscovery() {
    if (nameDiscovery == null) {
      nameDiscovery = new NameDiscovery(this);
    }
    return nameDiscovery;
  }

  void onNameDiscoveryDone(boolean worthKeeping) {
    nameDiscoveryDone = true;
    nameDiscovery = worthKeeping ? nameDiscovery : null;
  }

  @Nullable SourceAddressTest sourceTest() {
    return sourceTest;
  }

  void startSourceTest(long now) {
    if (sourceTest == null) {
      sourceTest = new SourceAddressTest(this);
    }
    sourceTest.start(now);
  }

  /** What the Resolvers believe of it; null if they know of no address. */
  AgentReport.@Nullable HostState reported() {
    return reported;
  }

  void onReported(AgentReport.@Nullable HostState state) {
    reported = state;
  }

  long lastAliveReport() {
    return lastAliveReport;
  }

  void onAliveReported() {
    lastAliveReport = lastHeard;
  }

  /** A Resolver wants to know whether it is there, so reports since this moment do not count. */
  void onAliveReportWanted(long since) {
    lastAliveReport = Math.min(lastAliveReport, since);
  }
}
