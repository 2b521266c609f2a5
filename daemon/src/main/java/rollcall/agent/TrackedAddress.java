package rollcall.agent;

import org.jspecify.annotations.Nullable;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.report.AddressEvidence;
import rollcall.report.AddressKind;

/** An address that a host has, or may have. */
final class TrackedAddress {
  private enum State {
    UNCONFIRMED,
    /** The host answers for it, but as a proxy. */
    PROXIED,
    /** It is the host's. With no evidence of its kind, it is not reported yet. */
    CLASSIFYING,
    /** It has had its time to show its kind. */
    CLASSIFIED
  }

  /** What shows that the host holds the address itself, and does not just answer for it. */
  enum Holding {
    UNKNOWN,
    /**
     * The host has listed it, or nothing spoke against it. That takes no address from another host.
     */
    LIKELY,
    /** It has sent from it, in a frame that no router would have forwarded. */
    SHOWN
  }

  final IpAddress address;
  final long firstSeen;
  private LinkHost host;
  private State state = State.UNCONFIRMED;
  private Holding holding = Holding.UNKNOWN;
  private AddressEvidence evidence = AddressEvidence.NONE;
  private long lastSeen;
  private long lastDad = Timeline.LONG_AGO;
  private long leaseEnd = Timeline.NEVER;
  private boolean reported;
  private boolean restored;

  /** Whether a report has let it be published. */
  private boolean publishable;

  /** Whether it is kept from DNS, as another random address may be the stable one. */
  private boolean undecided;

  /**
   * Whether its latest advertisement came from the address itself, as a Linux proxy's never does.
   */
  private boolean advertisedFromItself;

  /** Whether the host has used it or listed it in a message with its name. */
  private boolean tiedToName;

  /**
   * Whether a connection has been opened from it since the host's addresses in the prefix last
   * changed.
   */
  private boolean openedConnection;

  /** Whether the host has chosen it as a source since its addresses in the prefix last changed. */
  private boolean chosenAsSource;

  private @Nullable AddressProbe probe;

  /** Whether it has shown that it is there, unasked, since its host's last check. */
  private boolean heardUnasked;

  /** Sweeps in a row in which it was silent while its host was not. */
  private int misses;

  /**
   * The same address on another host that has shown that it holds it, and takes it if this one is
   * silent.
   */
  private @Nullable TrackedAddress challenger;

  TrackedAddress(LinkHost host, IpAddress address, long now) {
    this.host = host;
    this.address = address;
    this.firstSeen = now;
    this.lastSeen = now;
    evidence = address.isV4() ? AddressEvidence.STATIC : AddressEvidence.NONE;
  }

  LinkHost host() {
    return host;
  }

  /**
   * It has turned out to be another machine's, so what the first one's addresses showed of it is
   * void.
   */
  void onMovedTo(LinkHost other) {
    host = other;
    chosenAsSource = false;
    undecided = false;
    if (isKindOpen() && !restored) {
      onEvidenceWithdrawn();
    }
  }

  boolean isConfirmed() {
    return state == State.CLASSIFYING || state == State.CLASSIFIED;
  }

  boolean isProxied() {
    return state == State.PROXIED;
  }

  void onProxied() {
    state = State.PROXIED;
    probe = null;
  }

  void onStillProxied(long now) {
    lastSeen = now;
  }

  /** It may have become the host's own. */
  void onProxyInDoubt() {
    state = state == State.PROXIED ? State.UNCONFIRMED : state;
  }

  Holding holding() {
    return holding;
  }

  void onHolding(Holding shown) {
    holding = holding == Holding.SHOWN ? holding : shown;
  }

  boolean isAdvertisedFromItself() {
    return advertisedFromItself;
  }

  /**
   * Notes where an advertisement came from. A change means that the host's own address is now a
   * proxied one, or the reverse.
   */
  void onAdvertised(boolean fromItself) {
    if (advertisedFromItself && !fromItself) {
      holding = Holding.UNKNOWN;
      lastDad = Timeline.LONG_AGO;
    }
    if (!advertisedFromItself && fromItself) {
      onProxyInDoubt();
    }
    advertisedFromItself = fromItself;
  }

  boolean isTiedToName() {
    return tiedToName;
  }

  void onTiedToName() {
    tiedToName = true;
  }

  boolean isRestored() {
    return restored;
  }

  boolean isClassified() {
    return state == State.CLASSIFIED;
  }

  /** Whether there is more to it than a guess or a third party's word. */
  boolean isConfirmedOrDidDad() {
    return isConfirmed() || didDad();
  }

  /** Whether it waits for evidence of its kind before it is reported. */
  boolean isHeldBack() {
    return state == State.CLASSIFYING && evidence == AddressEvidence.NONE;
  }

  /** Whether its host still has it in its list. */
  boolean isTracked() {
    return host.addresses().contains(this);
  }

  void onConfirmed() {
    state = state == State.UNCONFIRMED ? State.CLASSIFYING : state;
  }

  /** It was confirmed, classified and reported in an earlier run. */
  void onRestored(AddressEvidence earlier) {
    undecided = earlier == AddressEvidence.UNDECIDED;
    evidence = undecided ? AddressEvidence.NONE : earlier;
    state = State.CLASSIFIED;
    reported = true;
    restored = true;
    publishable = !undecided;
  }

  void onSourceTestDone() {
    state = state == State.CLASSIFYING ? State.CLASSIFIED : state;
  }

  AddressEvidence evidence() {
    return evidence;
  }

  /** What Resolvers are told of it. */
  AddressEvidence verdict() {
    if (state == State.PROXIED) {
      return AddressEvidence.PROXIED;
    }
    return undecided && evidence == AddressEvidence.NONE ? AddressEvidence.UNDECIDED : evidence;
  }

  boolean wasPublishable() {
    return publishable;
  }

  void onCompared(boolean anotherMayBeStable) {
    undecided = anotherMayBeStable;
  }

  /** Whether later evidence may still change its kind. */
  boolean isKindOpen() {
    return evidence.kind() == AddressKind.UNKNOWN
        || evidence.kind() == AddressKind.TEMPORARY
        || evidence == AddressEvidence.LONE_SIBLING;
  }

  void onEvidence(AddressEvidence found) {
    evidence = found;
  }

  /** What its evidence rested on has turned out otherwise, so it is held back and tested again. */
  void onEvidenceWithdrawn() {
    evidence = AddressEvidence.NONE;
    state = state == State.CLASSIFIED ? State.CLASSIFYING : state;
  }

  /**
   * A program can choose its own source, so a connection counts only for a host that ignores our
   * echoes.
   */
  boolean isChosenAsSource() {
    return chosenAsSource || (openedConnection && isClassified() && !host.answersEchoes());
  }

  void onOpenedConnection() {
    openedConnection = true;
  }

  void onChosenAsSource() {
    chosenAsSource = true;
  }

  /** A DAD changes what the host can choose from, so what it chose before no longer counts. */
  void onDadInPrefix() {
    chosenAsSource = false;
    openedConnection = false;
  }

  /** When its IPv4 lease ends or ended; {@link Timeline#NEVER} if that is not known. */
  long leaseEnd() {
    return leaseEnd;
  }

  void onLeased(long end) {
    evidence = AddressEvidence.LEASED;
    leaseEnd = end;
  }

  long lastDad() {
    return lastDad;
  }

  boolean didDad() {
    return lastDad != Timeline.LONG_AGO;
  }

  void onDad(long now) {
    lastDad = now;
    onProxyInDoubt();
    host.onChanged();
  }

  long lastSeen() {
    return lastSeen;
  }

  /** A frame has come from it. */
  void onHeard(long now) {
    heardUnasked |= probe == null;
    misses = 0;
    lastSeen = now;
    host.onHeard(now);
  }

  /** The kernel has found it reachable. */
  void onReachable() {
    heardUnasked = true;
  }

  /**
   * Says whether it has shown itself since the last check, which spares it this one's solicitation.
   */
  boolean onCheck() {
    boolean heard = heardUnasked;
    heardUnasked = false;
    return heard;
  }

  boolean hasMissed() {
    return misses > 0;
  }

  /** Notes that it is in a report, and says whether that is its first. */
  boolean onReported() {
    boolean first = !reported;
    reported = true;
    publishable =
        verdict().kind() != AddressKind.TEMPORARY && verdict() != AddressEvidence.UNDECIDED;
    return first;
  }

  @Nullable AddressProbe probe() {
    return probe;
  }

  boolean isProbedFor(AddressProbe.Reason reason) {
    return probe != null && probe.reason == reason;
  }

  /** When its probe's next step is. */
  long due() {
    return probe == null ? Timeline.NEVER : probe.due();
  }

  void startProbe(AddressProbe.Reason reason, long at) {
    probe = new AddressProbe(reason, at, probe == null ? 0 : probe.releaseTokens());
    host.wakeBy(at);
  }

  void stopProbe() {
    probe = null;
  }

  void onProbeAnswered(long now) {
    onHeard(now);
    probe = null;
  }

  /** Returns how many sweeps in a row it has missed while its host answered. */
  int onSweepMissed(boolean hostAnswered) {
    misses = hostAnswered ? misses + 1 : 0;
    return misses;
  }

  /** Sets or clears the address that challenges it, and returns the former one. */
  @Nullable TrackedAddress replaceChallenger(@Nullable TrackedAddress next) {
    TrackedAddress former = challenger;
    challenger = next;
    return former;
  }
}
