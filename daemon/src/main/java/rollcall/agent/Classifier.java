package rollcall.agent;

import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import rollcall.net.IpAddress;
import rollcall.report.Evidence;
import rollcall.report.Kind;

/**
 * Tells stable addresses from temporary ones. Opaque stable addresses (RFC 7217) and temporary ones
 * (RFC 8981) look alike, so it goes by evidence, which stays until stronger evidence comes.
 */
final class Classifier {
  /** Longer than any common system keeps a temporary address: RFC 4941 allowed a week. */
  private static final long LONGEVITY = Duration.ofDays(8).toMillis();

  /** Addresses made from one advertisement start DAD within this time of each other. */
  private static final long BORN_TOGETHER = 2000;

  /** A second DAD this long after the first is a reconnection, and not just a repeat. */
  private static final long RECONNECTION = 10_000;

  private static final Set<Evidence> STABLE_SLAAC =
      EnumSet.of(Evidence.EUI64, Evidence.LINK_LOCAL_ID, Evidence.NODE_INFO, Evidence.OUTLIVED);

  private Classifier() {}

  /** Whether later evidence may still change the address's kind. */
  static boolean isOpen(Candidate candidate) {
    Evidence evidence = candidate.evidence;
    return evidence.kind() == Kind.UNKNOWN
        || evidence.kind() == Kind.TEMPORARY
        || evidence == Evidence.LONE_SIBLING;
  }

  /** Records proof that an address is stable. */
  static void prove(Candidate candidate, Evidence proof) {
    // A lease outranks the others, as it shows that the address says nothing about its siblings.
    if (isOpen(candidate) || (proof == Evidence.DHCP6 && !candidate.address.isLinkLocal())) {
      candidate.evidence = proof;
    }
  }

  /** A DAD changes what the host can pick from, so what it picked before no longer counts. */
  static void sawDad(Candidate candidate) {
    Inquiry inquiry = candidate.station.inquiry;
    boolean wasUnseen =
        inquiry != null && !candidate.confirmed && inquiry.hasGroupOf(candidate.address);
    for (Candidate sibling : siblings(candidate)) {
      sibling.picked = false;
      if (wasUnseen && sibling.evidence == Evidence.PICKED_OVER_UNSEEN) {
        sibling.evidence = Evidence.NONE;
        sibling.settled = false;
      }
    }
  }

  /** Only a lone address proves anything so: Linux keeps its temporary ones over a lost carrier. */
  static void passedDadAgain(Candidate candidate) {
    if (candidate.evidence == Evidence.NONE
        && candidate.lastDad - candidate.firstSeen > RECONNECTION
        && siblings(candidate).size() == 1) {
      prove(candidate, Evidence.OUTLIVED);
    }
  }

  /** Temporary addresses die in the order of their birth, so a lone elder of the dead is stable. */
  static void died(Candidate dead) {
    if (!isOpen(dead) || !dead.didDad()) {
      return;
    }
    List<Candidate> elders =
        siblings(dead).stream()
            .filter(
                sibling -> sibling.confirmed && sibling.firstSeen <= dead.firstSeen + BORN_TOGETHER)
            .filter(sibling -> isOpen(sibling) || STABLE_SLAAC.contains(sibling.evidence))
            .toList();
    if (elders.size() == 1 && elders.get(0).lastSeen >= dead.lastSeen + Trials.DAD_MILLIS) {
      prove(elders.get(0), Evidence.OUTLIVED);
    }
  }

  /** Brings the evidence of all the station's addresses up to date. */
  static void judge(Station station) {
    boolean anyOpen = false;
    for (Candidate candidate : station.candidates) {
      if (isOpen(candidate)) {
        byItself(candidate).ifPresent(proof -> candidate.evidence = proof);
      }
      anyOpen |= isOpen(candidate);
    }
    if (!anyOpen) {
      return;
    }
    Map<Long, List<Candidate>> byPrefix =
        station.candidates.stream()
            .filter(Classifier::isReal)
            .filter(candidate -> !candidate.address.isLinkLocal())
            .collect(Collectors.groupingBy(candidate -> candidate.address.high()));
    // A host with temporary addresses has them in every prefix; fewer unseen are something else.
    int unseen = station.inquiry == null ? 0 : station.inquiry.unseenAddresses();
    long alone =
        byPrefix.values().stream()
            .filter(family -> family.stream().filter(Classifier::isOpen).count() == 1)
            .count();
    byPrefix.values().forEach(family -> judge(family, unseen, unseen >= Math.max(1, alone)));
  }

  private static void judge(List<Candidate> family, int unseen, boolean unseenSibling) {
    List<Candidate> open = family.stream().filter(Classifier::isOpen).toList();
    boolean proven = family.stream().anyMatch(member -> STABLE_SLAAC.contains(member.evidence));
    boolean deduced = open.stream().anyMatch(member -> member.evidence == Evidence.LONE_SIBLING);
    for (Candidate member : open) {
      if (proven || (deduced && member.evidence == Evidence.NONE)) {
        member.evidence = Evidence.BESIDE_STABLE;
      } else if (!deduced && member.picked && open.size() > 1) {
        member.evidence = Evidence.PICKED;
      } else if (member.picked
          && open.size() == 1
          && (member.evidence == Evidence.NONE || member.evidence == Evidence.PICKED_OVER_UNSEEN)) {
        member.evidence = unseenSibling ? Evidence.PICKED_OVER_UNSEEN : Evidence.NONE;
      }
    }
    List<Candidate> rest =
        open.stream().filter(member -> member.evidence == Evidence.NONE).toList();
    if (unseen == 0
        && rest.size() == 1
        && rest.get(0).confirmed
        && open.stream().anyMatch(member -> member.evidence == Evidence.PICKED)) {
      rest.get(0).evidence = Evidence.LONE_SIBLING;
    }
  }

  private static Optional<Evidence> byItself(Candidate candidate) {
    IpAddress address = candidate.address;
    if (address.isLinkLocal()) {
      return Optional.of(Evidence.LINK_LOCAL);
    }
    if (address.low() == candidate.station.mac.eui64()) {
      return Optional.of(Evidence.EUI64);
    }
    if (looksHandSet(address.low())) {
      return Optional.of(Evidence.HAND_SET);
    }
    if (candidate.station.sharesLinkLocalId(address)) {
      return Optional.of(Evidence.LINK_LOCAL_ID);
    }
    boolean old =
        candidate.evidence != Evidence.BESIDE_STABLE
            && candidate.lastSeen - candidate.firstSeen > LONGEVITY;
    return old ? Optional.of(Evidence.OUTLIVED) : Optional.empty();
  }

  /** Two zero groups, or small numbers as in {@code ::192:0:2:1}: one random id in a million. */
  private static boolean looksHandSet(long id) {
    int zeros = 0;
    for (int shift = 0; shift < 64; shift += 16) {
      zeros += (id >>> shift & 0xffff) == 0 ? 1 : 0;
    }
    return zeros >= 2 || (id & 0xfc00_fc00_fc00_fc00L) == 0;
  }

  /** Whether there is more to the address than a guess or hearsay. */
  static boolean isReal(Candidate candidate) {
    return candidate.confirmed || candidate.didDad();
  }

  private static List<Candidate> siblings(Candidate candidate) {
    return candidate.station.candidates.stream()
        .filter(other -> other.address.high() == candidate.address.high())
        .toList();
  }
}
