package rollcall.agent;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.report.Evidence;

/**
 * Gathers evidence on a station's random-looking addresses: which one it picks as its source, and
 * how many more its multicast groups betray. Until that is done they are not reported.
 */
final class Inquiry {
  /** Siblings start DAD up to a second apart, and the host picks only among those that are done. */
  private static final long SIBLINGS_MILLIS = 1200;

  /** A host holds a frame for three solicitations of its next hop (RFC 4861, section 7.2.2). */
  private static final long QUEUED_MILLIS = 4000;

  /** The first wait covers the delay that an MLD query allows its answers. */
  private static final long[] WAITS = {250, 750, 1000};

  /** How long a link with no probes waits for the host to use one of two new addresses. */
  private static final long PASSIVE_WAIT = 5000;

  private static final int GROUP_LIMIT = 2 * Roster.ADDRESS_LIMIT;

  private final Station station;
  private final Set<IpAddress> groups = new HashSet<>();
  private long due = Timeline.NEVER;
  private long groupsAskedAt = Timeline.LONG_AGO;
  private boolean groupsOwed;
  private int step;
  private List<Candidate> covered = List.of();

  Inquiry(Station station) {
    this.station = station;
  }

  void begin(long now) {
    due = now;
    step = 0;
    covered = List.of();
  }

  /**
   * Whether it is under way, and none of these addresses was confirmed after its first question.
   */
  boolean covers(List<Candidate> candidates) {
    return due != Timeline.NEVER
        && (step == 0
            || candidates.stream()
                .allMatch(candidate -> !candidate.confirmed || covered.contains(candidate)));
  }

  long due() {
    return due;
  }

  /**
   * The host has chosen an address as the source of an exchange.
   *
   * @param mayBeOld whether the frame may have waited while the host looked up our MAC
   */
  static void picked(Candidate candidate, long now, boolean mayBeOld) {
    if (now - (mayBeOld ? QUEUED_MILLIS : 0) >= quietAt(candidate.station)) {
      candidate.picked = true;
      candidate.station.wakeBy(now);
    }
  }

  /** Takes the groups in an answer to our query. */
  void heard(List<IpAddress> reported, long now) {
    if (now - groupsAskedAt <= WAITS[0] + WAITS[1]) {
      groupsOwed = false;
      reported.stream()
          .filter(Inquiry::looksRandom)
          .limit(Math.max(0, GROUP_LIMIT - groups.size()))
          .forEach(groups::add);
    }
  }

  boolean hasGroupOf(IpAddress address) {
    return groups.contains(address.solicitedNode());
  }

  void forgetGroupOf(IpAddress address) {
    groups.remove(address.solicitedNode());
  }

  /** How many of the host's solicited-node groups belong to no address that is known. */
  int unseenAddresses() {
    return (int)
        groups.stream()
            .filter(
                group ->
                    station.candidates.stream()
                        .noneMatch(
                            known ->
                                Classifier.isReal(known)
                                    && known.address.solicitedNode().equals(group)))
            .count();
  }

  /** Takes the step that is due; {@code prober} is null where nothing may be sent. */
  void step(long now, @Nullable Prober prober, List<IpPrefix> prefixes) {
    IpAddress contact = station.contact();
    if (step == 0) {
      covered = station.candidates.stream().filter(candidate -> candidate.confirmed).toList();
    }
    if (now < quietAt(station)) {
      begin(quietAt(station));
    } else if (contact == null
        || (step > 0 && isAnswered() && !(step == 1 && needsGroups()))
        || step == (prober == null ? 1 : WAITS.length)) {
      due = Timeline.NEVER;
      station.candidates.forEach(candidate -> candidate.settled = candidate.confirmed);
    } else if (prober == null) {
      step++;
      due = isAnswered() ? now : now + PASSIVE_WAIT;
    } else {
      prober.askSource(station.mac, contact, prefixes);
      // A router that hears a query from a lower address stops being the querier (RFC 3810, 7.6.2).
      if (!station.router && station.candidates.stream().anyMatch(Inquiry::isUndecided)) {
        groups.clear();
        groupsAskedAt = now;
        groupsOwed = true;
        prober.askGroups(station.mac, contact);
      }
      due = now + WAITS[step++];
    }
  }

  private static boolean isUndecided(Candidate candidate) {
    return candidate.confirmed
        && (candidate.evidence == Evidence.NONE
            || candidate.evidence == Evidence.PICKED_OVER_UNSEEN);
  }

  /** Whether each address without evidence has been picked, or was seen being born alone. */
  private boolean isAnswered() {
    return station.candidates.stream()
        .filter(candidate -> candidate.confirmed && candidate.evidence == Evidence.NONE)
        .allMatch(
            candidate ->
                candidate.picked
                    || (candidate.didDad() && isAlone(candidate))
                    || candidate.settled);
  }

  /**
   * Only its groups show that an address whose birth went unseen has a sibling. An answer that is
   * lost or late is worth a second query, but some hosts never give one.
   */
  private boolean needsGroups() {
    return groupsOwed
        && station.candidates.stream()
            .anyMatch(
                candidate -> isUndecided(candidate) && !candidate.didDad() && !candidate.settled);
  }

  private boolean isAlone(Candidate candidate) {
    return station.candidates.stream()
            .filter(
                other ->
                    other.address.high() == candidate.address.high() && Classifier.isOpen(other))
            .count()
        == 1;
  }

  /** When every DAD that may bear on the host's choice is over. */
  private static long quietAt(Station station) {
    long quiet = Timeline.LONG_AGO;
    for (Candidate candidate : station.candidates) {
      if (!candidate.address.isLinkLocal()) {
        // One that has not answered yet may be on a link with a slower DAD.
        quiet =
            Math.max(
                quiet,
                candidate.lastDad + (candidate.confirmed ? SIBLINGS_MILLIS : 2 * SIBLINGS_MILLIS));
      }
    }
    return quiet;
  }

  /** The group of {@code ::53}, or of the subnet-router anycast address, is no sign of SLAAC. */
  private static boolean looksRandom(IpAddress group) {
    return (group.low() & 0xff0000) != 0;
  }
}
