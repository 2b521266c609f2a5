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
    /** It is the host's. With no evidence of its kind, it is not reported yet. */
    CLASSIFYING,
    /** It has had its time to show its kind. */
    CLASSIFIED
  }

  final LinkHost host;
  final IpAddress address;
  final long firstSeen;
  private State state = State.UNCONFIRMED;
  private AddressEvidence evidence = AddressEvidence.NONE;
  private long lastSeen;
  private long lastDad = Timeline.LONG_AGO;
  private boolean reported;

  /** Whether the host has chosen it as a source since its addresses in the prefix last changed. */
  private boolean chosenAsSource;

  private @Nullable AddressProbe probe;

  /** Sweeps in a row in which it was silent while its host was not. */
  private int misses;

  /** The same address on another host that has passed DAD, and takes it if this one is silent. */
  private @Nullable TrackedAddress challenger;

  TrackedAddress(LinkHost host, IpAddress address, long now) {
    this.host = host;
    this.address = address;
    this.firstSeen = now;
    this.lastSeen = now;
  }

  boolean isConfirmed() {
    return state != State.UNCONFIRMED;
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
    evidence = earlier;
    state = State.CLASSIFIED;
    reported = true;
  }

  void onSourceTestDone() {
    state = state == State.CLASSIFYING ? State.CLASSIFIED : state;
  }

  AddressEvidence evidence() {
    return evidence;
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

  boolean isChosenAsSource() {
    return chosenAsSource;
  }

  void onChosenAsSource() {
    chosenAsSource = true;
  }

  /** A DAD changes what the host can choose from, so what it chose before no longer counts. */
  void onDadInPrefix() {
    chosenAsSource = false;
  }

  long lastDad() {
    return lastDad;
  }

  boolean didDad() {
    return lastDad != Timeline.LONG_AGO;
  }

  void onDad(long now) {
    lastDad = now;
  }

  long lastSeen() {
    return lastSeen;
  }

  /** A frame has come from it. */
  void onHeard(long now) {
    lastSeen = now;
    host.onHeard(now);
  }

  /** Notes that it is in a report, and says whether that is its first. */
  boolean onReported() {
    boolean first = !reported;
    reported = true;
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
    probe = null;
    misses = 0;
    onHeard(now);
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
