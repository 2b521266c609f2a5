package rollcall.agent;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;

/**
 * A MAC that has, or may have, several machines behind it, with the addresses and names whose
 * machine is not known yet.
 */
final class SharedMac {
  static final int MACHINE_LIMIT = 16;
  private static final int NAME_LIMIT = 32;

  /**
   * The waits after each round of questions. They outlast the probes that show an address to be
   * gone.
   */
  private static final long[] WAITS = {300, 1200, 1800};

  final LinkHost first;

  /** Holds the addresses of no known machine. They are probed like any, and never published. */
  final LinkHost unplaced;

  final AddressTies ties = new AddressTies();
  final SharedMacClients clients = new SharedMacClients();

  private final Map<IpAddress, HostClaims> names = new LinkedHashMap<>();
  private List<LinkHost> further = List.of();
  private boolean several;
  private int round = WAITS.length + 1;
  private long askingSince = Timeline.LONG_AGO;
  private long due = Timeline.NEVER;

  SharedMac(LinkHost first, LinkHost unplaced) {
    this.first = first;
    this.unplaced = unplaced;
  }

  /** The known machines, the first one first. */
  List<LinkHost> machines() {
    return Stream.concat(Stream.of(first), further.stream()).toList();
  }

  /** Those, and {@link #unplaced}. */
  List<LinkHost> members() {
    return Lists.with(machines(), unplaced);
  }

  @Nullable LinkHost machine(int number) {
    return further.stream().filter(host -> host.machine == number).findFirst().orElse(null);
  }

  @Nullable TrackedAddress find(IpAddress address) {
    TrackedAddress found = first.find(address);
    for (LinkHost machine : further) {
      found = found == null ? machine.find(address) : found;
    }
    return found == null ? unplaced.find(address) : found;
  }

  /** Makes room for one more machine, if need be by forgetting one that has left. */
  boolean makeRoom() {
    if (further.size() >= MACHINE_LIMIT) {
      further.stream()
          .filter(host -> host.addresses().isEmpty() && host.reported() == null)
          .findFirst()
          .ifPresent(host -> further = Lists.without(further, host));
    }
    return further.size() < MACHINE_LIMIT;
  }

  void add(LinkHost machine) {
    further = Lists.with(further, machine);
    machine.onShared(this);
    several = true;
  }

  /** Whether it is known to have more than one machine. */
  boolean hasSeveral() {
    return several;
  }

  void onSeveralShown() {
    several = true;
  }

  /** Whether a new address or name cannot be taken for the first machine's. */
  boolean isInDoubt() {
    return several || isAsking() || !unplaced.addresses().isEmpty();
  }

  /** Whether nothing is left that an ordinary host could not hold. */
  boolean isNeedless() {
    return !isAsking() && further.isEmpty() && unplaced.addresses().isEmpty() && clients.isEmpty();
  }

  void onName(IpAddress address, HostClaims claims) {
    names.merge(address, claims, HostClaims::with);
    if (names.size() > NAME_LIMIT) {
      names.remove(names.keySet().iterator().next());
    }
  }

  /** What has been said from, or of, these addresses. */
  HostClaims namesOf(List<TrackedAddress> addresses) {
    return addresses.stream()
        .map(tracked -> names.getOrDefault(tracked.address, HostClaims.NONE))
        .reduce(HostClaims.NONE, HostClaims::with);
  }

  void onPlaced(TrackedAddress tracked) {
    names.remove(tracked.address);
  }

  long due() {
    return due;
  }

  /** Whether the rounds of questions are under way. */
  boolean isAsking() {
    return round <= WAITS.length;
  }

  long askingSince() {
    return askingSince;
  }

  /** Starts the rounds afresh, unless they have already been drawn out for long. */
  void startAsking(long now) {
    askingSince = isAsking() ? askingSince : now;
    round = now - askingSince < 3 * WAITS[WAITS.length - 1] ? 0 : round;
    wakeBy(round == 0 ? now : due);
  }

  /** There is new evidence, which is weighed at the next round, or now if there is none. */
  void onEvidence(long now) {
    if (!isAsking()) {
      wakeBy(now);
    }
  }

  /** Whether the last round has had its time. */
  boolean isLastStep() {
    return round >= WAITS.length;
  }

  void onAsked(long now) {
    due = Timeline.NEVER;
    wakeBy(now + WAITS[round++]);
  }

  void onDone() {
    round = WAITS.length + 1;
    due = Timeline.NEVER;
  }

  private void wakeBy(long moment) {
    due = Math.min(due, moment);
    unplaced.wakeBy(due);
  }
}
