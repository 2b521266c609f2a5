package rollcall.agent;

import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.loop.TokenBucketRule;
import rollcall.net.HostId;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.report.AgentReport;
import rollcall.report.ClaimSource;

/** A machine on one link, and what is known of it there. */
final class LinkHost implements Runnable {
  /** How much shows that the MAC is real. It only ever moves forward. */
  enum Standing {
    /**
     * It has only announced itself, by DAD, router solicitations or MLD, which is all that a flood
     * does.
     */
    ANNOUNCED,
    /** It has said more, such as a name. */
    ACTIVE,
    /** It has answered an echo to all nodes, which takes a real stack. */
    RESPONSIVE,
    /** It has, or has had, a confirmed address. */
    CONFIRMED
  }

  /** Whether the MAC is a router's, as its advertisements say. */
  private enum Role {
    UNKNOWN,
    HOST,
    ROUTER
  }

  /**
   * In place of a machine's number, for the addresses of a {@link SharedMac} whose machine is not
   * known.
   */
  static final int UNPLACED = -1;

  /** Probes of its unconfirmed addresses. */
  private static final TokenBucketRule PROBES = new TokenBucketRule(96, 100);

  /**
   * Its share of the link's reserve while it may be forged, however many addresses it announces.
   */
  private static final TokenBucketRule RESERVE = new TokenBucketRule(1, 30_000);

  private static final TokenBucketRule RESERVE_IF_ACTIVE = new TokenBucketRule(2, 10_000);

  final Mac mac;
  final int machine;
  private final Timeline.Timer timer;
  private final Consumer<LinkHost> onTimer;
  private Standing standing = Standing.ANNOUNCED;

  /** Null unless there is, or may be, another machine with its MAC. */
  private @Nullable SharedMac shared;

  private long probesRefilledAt = Timeline.LONG_AGO;
  private long lastEchoReply = Timeline.LONG_AGO;
  private List<TrackedAddress> addresses = List.of();
  private HostClaims claims;
  private Role role = Role.UNKNOWN;
  private long lastHeard = Timeline.LONG_AGO;
  private long lastAliveReport = Timeline.LONG_AGO;

  /** Null unless it has, or has just had, a confirmed address. */
  private @Nullable HostSweepState sweepState;

  private boolean nameDiscoveryDone;

  /** There only while it holds something, so that unconfirmed and quiet hosts stay small. */
  private @Nullable NameDiscovery nameDiscovery;

  private @Nullable SourceAddressTest sourceTest;
  private AgentReport.@Nullable HostState reported;

  LinkHost(Mac mac, int machine, HostClaims claims, Timeline timeline, Consumer<LinkHost> onTimer) {
    this.mac = mac;
    this.machine = machine;
    this.claims = claims;
    this.onTimer = onTimer;
    this.timer = timeline.timer(this);
  }

  /** Its timer's action, which as a lambda would be one more object for each host. */
  @Override
  public void run() {
    onTimer.accept(this);
  }

  HostId id() {
    return HostId.of(mac, machine);
  }

  @Nullable SharedMac shared() {
    return shared;
  }

  void onShared(@Nullable SharedMac with) {
    shared = with;
  }

  /** The first machine with its MAC, which holds what is known of the MAC itself. */
  LinkHost first() {
    return shared == null ? this : shared.first;
  }

  boolean isUnplaced() {
    return machine == UNPLACED;
  }

  void wakeBy(long moment) {
    timer.setBy(moment);
  }

  /**
   * It has answered, and goes ahead of the hosts that wait to be asked. So in a burst the first
   * names do not wait for the last probes.
   */
  void wakeFirst() {
    timer.setBy(Timeline.LONG_AGO);
  }

  void stopTimer() {
    timer.set(Timeline.NEVER);
  }

  /** When it next has a check, a question or a probe due. */
  long nextDeadline() {
    long next =
        Math.min(
            sweepState == null ? Timeline.NEVER : sweepState.nextCheck(),
            nameDiscovery == null ? Timeline.NEVER : nameDiscovery.due());
    next = Math.min(next, sourceTest == null ? Timeline.NEVER : sourceTest.due());
    next = Math.min(next, isUnplaced() && shared != null ? shared.due() : Timeline.NEVER);
    for (TrackedAddress tracked : addresses) {
      next = Math.min(next, tracked.due());
    }
    return next;
  }

  Standing standing() {
    return standing;
  }

  void onStandingRaised(
      Standing
          higher) { // What it took of the link's reserve does not count against its own allowance.
    probesRefilledAt = isResponsive() ? probesRefilledAt : Timeline.LONG_AGO;
    standing = higher;
  }

  boolean isResponsive() {
    return standing == Standing.RESPONSIVE || standing == Standing.CONFIRMED;
  }

  /**
   * Whether its own allowance has a probe left, and the link's has too, in which case it takes one.
   */
  boolean takeProbeAllowance(long now, BooleanSupplier linkAllows) {
    TokenBucketRule rule =
        isResponsive() ? PROBES : standing == Standing.ACTIVE ? RESERVE_IF_ACTIVE : RESERVE;
    boolean allowed = now >= rule.availableAt(probesRefilledAt) && linkAllows.getAsBoolean();
    probesRefilledAt = allowed ? rule.spend(probesRefilledAt, now) : probesRefilledAt;
    return allowed;
  }

  long lastEchoReply() {
    return lastEchoReply;
  }

  boolean answersEchoes() {
    return lastEchoReply != Timeline.LONG_AGO;
  }

  void onEchoReply(long now) {
    lastEchoReply = now;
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

  /** The address, whichever machine with this MAC has it. */
  @Nullable TrackedAddress findOnMac(IpAddress address) {
    return shared == null ? find(address) : shared.find(address);
  }

  /** The confirmed IPv6 address to send queries to: the link-local one if there is one. */
  @Nullable IpAddress queryAddress() {
    IpAddress best = null;
    for (TrackedAddress tracked : addresses) {
      if (tracked.isConfirmed()
          && !tracked.address.isV4()
          && (best == null || tracked.address.isLinkLocal())) {
        best = tracked.address;
      }
    }
    return best;
  }

  /** Its confirmed IPv4 addresses, oldest first. */
  List<TrackedAddress> ipv4Addresses() {
    List<TrackedAddress> found = List.of();
    for (TrackedAddress tracked : addresses) {
      found = tracked.address.isV4() && tracked.isConfirmed() ? Lists.with(found, tracked) : found;
    }
    return found;
  }

  /**
   * Its confirmed link-local addresses, oldest first, but for those like fe80::1 that a router has
   * as well.
   */
  List<TrackedAddress> linkLocals() {
    List<TrackedAddress> found = List.of();
    for (TrackedAddress tracked : addresses) {
      if (tracked.isConfirmed() && MachineSorter.identifiesMachine(tracked.address)) {
        found = Lists.with(found, tracked);
      }
    }
    return found;
  }

  /** Whether one of its link-local addresses has this address's interface id. */
  boolean sharesLinkLocalId(IpAddress address) {
    for (TrackedAddress tracked : addresses) {
      if (tracked.isConfirmedOrDidDad()
          && tracked.address.isLinkLocal()
          && tracked.address.low() == address.low()) {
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

  void onClaimsChanged(HostClaims changed) {
    claims = changed;
  }

  /** Takes claims that count only where the host has made none since. */
  void onEarlierClaims(HostClaims earlier) {
    claims = earlier.with(claims);
  }

  boolean isRouter() {
    return role == Role.ROUTER;
  }

  /** A router that hears a query from a lower address stops being the querier (RFC 3810, 7.6.2). */
  boolean mayGetMldQuery() {
    return first().role == Role.HOST;
  }

  void onRoleShown(boolean router) {
    role = router || role == Role.ROUTER ? Role.ROUTER : Role.HOST;
  }

  long lastHeard() {
    return lastHeard;
  }

  void onHeard(long now) {
    lastHeard = now;
    if (sweepState != null) {
      sweepState.onHeard();
    }
  }

  boolean isAbsent() {
    return sweepState != null && sweepState.isAbsent();
  }

  /** Something about it has changed, so its questions start afresh. */
  void onChanged() {
    if (sweepState != null) {
      sweepState.onChanged();
    }
  }

  /** Whether sweeps check it, which they do from its first confirmed address on. */
  boolean isInSweeps() {
    return sweepState != null;
  }

  @Nullable HostSweepState sweepState() {
    return sweepState;
  }

  void onFirstAddress(long now, long firstCheck) {
    sweepState = new HostSweepState(firstCheck);
    sweepState.onFirstAnswer(now);
  }

  /** The link has come up or changed, so its checks start afresh. */
  void restartChecks(long first) {
    if (sweepState == null) {
      sweepState = new HostSweepState(first);
    }
    sweepState.restart(first);
    wakeBy(first);
  }

  /** It has no address left, and is checked no more until it has one. */
  void onLeft() {
    sweepState = null;
    nameDiscovery = null;
    sourceTest = null;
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
