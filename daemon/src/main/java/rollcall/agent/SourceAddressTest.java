package rollcall.agent;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.report.AddressEvidence;

/**
 * Gathers evidence on a host's random-looking addresses: which one it chooses as its source, and
 * how many more its multicast groups show. Until that is done they are not reported.
 */
final class SourceAddressTest {
  /** A prefix's addresses start DAD up to a second apart, and the host chooses among those done. */
  private static final long DAD_SPREAD_MILLIS = 1200;

  /** A host holds a frame for three solicitations of its next hop (RFC 4861, section 7.2.2). */
  private static final long QUEUED_MILLIS = 4000;

  /** The first wait covers the delay that an MLD query allows its answers. */
  private static final long[] WAITS = {250, 750, 1000};

  /** How long a link with no probes waits for the host to use one of two new addresses. */
  private static final long PASSIVE_WAIT = 5000;

  private static final int GROUP_LIMIT = 2 * LinkHostTable.ADDRESS_LIMIT;

  private final LinkHost host;

  /** The host's solicited-node groups, and when it last reported each. */
  private final Map<IpAddress, Long> groups = new HashMap<>();

  private long due = Timeline.NEVER;
  private long groupsQueriedAt = Timeline.LONG_AGO;
  private long groupsReportedAt = Timeline.LONG_AGO;
  private boolean awaitingGroups;
  private int step;
  private List<TrackedAddress> covered = List.of();

  SourceAddressTest(LinkHost host) {
    this.host = host;
  }

  void start(long now) {
    due = now;
    step = 0;
    covered = List.of();
  }

  /** Whether it is under way, and no address was confirmed after its first question. */
  boolean coversAllAddresses() {
    return due != Timeline.NEVER
        && (step == 0
            || host.addresses().stream()
                .allMatch(tracked -> !tracked.isConfirmed() || covered.contains(tracked)));
  }

  long due() {
    return due;
  }

  /**
   * The host has chosen an address as the source of an exchange.
   *
   * @param mayBeOld whether the frame may have waited while the host looked up our MAC
   */
  static void onSourceChosen(TrackedAddress tracked, long now, boolean mayBeOld) {
    if (now - (mayBeOld ? QUEUED_MILLIS : 0) >= allDadDoneAt(tracked.host())) {
      tracked.onChosenAsSource();
      tracked.host().wakeBy(now);
    }
  }

  /** The host has opened a connection from an address. */
  static void onConnectionOpened(TrackedAddress tracked, long now) {
    if (now >= allDadDoneAt(tracked.host())) {
      tracked.onOpenedConnection();
      tracked.host().wakeBy(now);
    }
  }

  /** Takes the groups in an answer to our query. */
  void onGroupsReported(List<IpAddress> reported, long now) {
    if (now - groupsQueriedAt <= WAITS[0] + WAITS[1]) {
      awaitingGroups = false;
      groupsReportedAt = now;
      for (IpAddress group : reported) {
        if (looksRandom(group) && (groups.size() < GROUP_LIMIT || groups.containsKey(group))) {
          groups.put(group, now);
        }
      }
    }
  }

  boolean hasGroupOf(IpAddress address) {
    return groups.containsKey(address.solicitedNode());
  }

  void forgetGroupOf(IpAddress address) {
    groups.remove(address.solicitedNode());
  }

  /** How many of the host's solicited-node groups belong to no address that is known. */
  int unseenAddresses() {
    return (int)
        groups.keySet().stream()
            .filter(
                group ->
                    host.addresses().stream()
                        .noneMatch(
                            known ->
                                known.isConfirmedOrDidDad()
                                    && known.address.solicitedNode().equals(group)))
            .count();
  }

  /** Takes the step that is due; {@code prober} is null where nothing may be sent. */
  void step(long now, @Nullable ProbeSender prober, List<IpAddress> sources) {
    IpAddress target = host.queryAddress();
    if (step == 0) {
      covered = host.addresses().stream().filter(TrackedAddress::isConfirmed).toList();
    }
    if (now < allDadDoneAt(host)) {
      start(allDadDoneAt(host));
    } else if (target == null || isComplete() || step == (prober == null ? 1 : WAITS.length)) {
      forgetGroupsLeft();
      due = Timeline.NEVER;
      host.addresses().forEach(TrackedAddress::onSourceTestDone);
      AddressClassifier.classify(host);
    } else if (prober == null) {
      step++;
      due = isAnswered() ? now : now + PASSIVE_WAIT;
    } else {
      prober.testSourceAddress(host.mac, target, sources);
      if (!host.first().isRouter()
          && host.addresses().stream().anyMatch(SourceAddressTest::isUndecided)) {
        // If its role is not known yet, the answer to the solicitation above tells it in time for
        // the next step.
        awaitingGroups = true;
        if (host.mayGetMldQuery()) {
          forgetGroupsLeft();
          groupsQueriedAt = now;
          prober.queryMldGroups(host.mac, target);
        }
      }
      due = now + WAITS[step++];
    }
  }

  /**
   * The former groups count until an answer has had its time and lacks them. Without them, a
   * temporary address would look like the host's only one.
   */
  private void forgetGroupsLeft() {
    if (groupsReportedAt >= groupsQueriedAt) {
      groups.values().removeIf(reportedAt -> reportedAt < groupsQueriedAt);
    }
  }

  private boolean isComplete() {
    return step > 0 && isAnswered() && !(step == 1 && needsGroups());
  }

  private static boolean isUndecided(TrackedAddress tracked) {
    return tracked.isConfirmed()
        && (tracked.evidence() == AddressEvidence.NONE
            || tracked.evidence() == AddressEvidence.PICKED_OVER_UNSEEN);
  }

  /** Whether each address that is held back has been chosen, or was seen doing DAD alone. */
  private boolean isAnswered() {
    return host.addresses().stream()
        .filter(TrackedAddress::isHeldBack)
        .allMatch(tracked -> tracked.isChosenAsSource() || (tracked.didDad() && isAlone(tracked)));
  }

  /**
   * If an address's DAD went unseen, only the groups show that there is another in its prefix. An
   * answer that is lost or late is worth a second query, but some hosts never give one.
   */
  private boolean needsGroups() {
    return awaitingGroups
        && host.addresses().stream()
            .anyMatch(
                tracked -> isUndecided(tracked) && !tracked.didDad() && !tracked.isClassified());
  }

  private static boolean isAlone(TrackedAddress tracked) {
    return AddressClassifier.inSamePrefix(tracked).stream()
            .filter(TrackedAddress::isKindOpen)
            .count()
        == 1;
  }

  /** When every DAD that may bear on the host's choice is over. */
  private static long allDadDoneAt(LinkHost host) {
    long done = Timeline.LONG_AGO;
    for (TrackedAddress tracked : host.addresses()) {
      if (!tracked.address.isLinkLocal()) {
        // One that has not answered yet may be on a link with a slower DAD.
        done =
            Math.max(
                done,
                tracked.lastDad()
                    + (tracked.isConfirmed() ? DAD_SPREAD_MILLIS : 2 * DAD_SPREAD_MILLIS));
      }
    }
    return done;
  }

  /** The group of {@code ::53}, or of the subnet-router anycast address, is no sign of SLAAC. */
  static boolean looksRandom(IpAddress group) {
    return (group.low() & 0xff0000) != 0;
  }
}
