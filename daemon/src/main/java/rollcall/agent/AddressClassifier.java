package rollcall.agent;

import java.time.Duration;
import java.util.Collection;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import rollcall.base.Lists;
import rollcall.net.IpAddress;
import rollcall.report.AddressEvidence;

/**
 * Tells stable addresses from temporary ones. Opaque stable addresses (RFC 7217) and temporary ones
 * (RFC 8981) look alike, so it goes by evidence, which stays until stronger evidence comes.
 */
final class AddressClassifier {
  /** Longer than any common system keeps a temporary address: RFC 4941 allowed a week. */
  private static final long LONGEST_TEMPORARY_LIFE = Duration.ofDays(8).toMillis();

  /** Addresses made from one advertisement start DAD within this time of each other. */
  private static final long MADE_TOGETHER = 2000;

  /** A second DAD this long after the first is a reconnection, and not just a repeat. */
  private static final long RECONNECTION = 10_000;

  private static final Set<AddressEvidence> STABLE_SLAAC =
      EnumSet.of(
          AddressEvidence.EUI64,
          AddressEvidence.LINK_LOCAL_ID,
          AddressEvidence.NODE_INFO,
          AddressEvidence.OUTLIVED);

  private AddressClassifier() {}

  /** Records proof that an address is stable. */
  static void prove(TrackedAddress tracked, AddressEvidence proof) {
    // A lease outranks the others, as it shows that the address says nothing about SLAAC.
    if (tracked.isKindOpen()
        || (proof == AddressEvidence.DHCP6 && !tracked.address.isLinkLocal())) {
      tracked.onEvidence(proof);
    }
  }

  static void onDad(TrackedAddress tracked) {
    SourceAddressTest test = tracked.host().sourceTest();
    boolean knownOnlyByMld =
        test != null && !tracked.isConfirmed() && test.hasGroupOf(tracked.address);
    for (TrackedAddress other : inSamePrefix(tracked)) {
      other.onDadInPrefix();
      // It was still tentative, so the host did not choose the other one over it.
      if (knownOnlyByMld && other.evidence() == AddressEvidence.PICKED_OVER_UNSEEN) {
        other.onEvidenceWithdrawn();
      }
    }
  }

  /** Only a lone address proves anything so: Linux keeps its temporary ones over a lost carrier. */
  static void onDadPassedAgain(TrackedAddress tracked) {
    if (tracked.evidence() == AddressEvidence.NONE
        && tracked.lastDad() - tracked.firstSeen > RECONNECTION
        && inSamePrefix(tracked).size() == 1) {
      prove(tracked, AddressEvidence.OUTLIVED);
    }
  }

  /**
   * Temporary addresses end oldest first, so the only address that is as old and lives on is
   * stable.
   *
   * @param since the other must have been heard after this, as the two are not solicited equally
   *     often
   */
  static void onAddressGone(TrackedAddress gone, long since) {
    SourceAddressTest test = gone.host().sourceTest();
    if (test != null) {
      test.forgetGroupOf(gone.address);
    }
    if (!gone.isKindOpen() || !gone.didDad()) {
      return;
    }
    List<TrackedAddress> asOld =
        inSamePrefix(gone).stream()
            .filter(
                other -> other.isConfirmed() && other.firstSeen <= gone.firstSeen + MADE_TOGETHER)
            .filter(other -> other.isKindOpen() || STABLE_SLAAC.contains(other.evidence()))
            .toList();
    if (asOld.size() == 1
        && !asOld.get(0).hasMissed()
        && asOld.get(0).lastSeen()
            >= Math.max(since, gone.lastSeen() + AddressVerifier.DAD_MILLIS)) {
      prove(asOld.get(0), AddressEvidence.OUTLIVED);
    }
  }

  /** Brings the evidence of all the host's addresses up to date. */
  static void classify(LinkHost host) {
    boolean anyOpen = false;
    for (TrackedAddress tracked : host.addresses()) {
      if (tracked.isKindOpen()) {
        ownEvidence(tracked).ifPresent(tracked::onEvidence);
      }
      anyOpen |= tracked.isKindOpen();
    }
    if (!anyOpen) {
      return;
    }
    host.addresses().stream()
        .filter(AddressClassifier::sharesTemporaryId)
        .toList()
        .forEach(tracked -> tracked.onEvidence(AddressEvidence.SHARED_ID));
    Collection<List<TrackedAddress>> byPrefix =
        host.addresses().stream()
            .filter(tracked -> tracked.isConfirmedOrDidDad() && !tracked.address.isLinkLocal())
            .collect(Collectors.groupingBy(tracked -> tracked.address.high()))
            .values();
    SourceAddressTest test = host.sourceTest();
    int unseen = test == null ? 0 : test.unseenAddresses();
    long prefixesWithOneOpen =
        byPrefix.stream()
            .filter(all -> all.stream().filter(TrackedAddress::isKindOpen).count() == 1)
            .count();
    // A host with temporary addresses has them in every prefix; fewer unseen are something else.
    boolean unseenInEachPrefix = unseen >= Math.max(1, prefixesWithOneOpen);
    for (List<TrackedAddress> inPrefix : byPrefix) {
      markTemporary(inPrefix, unseenInEachPrefix);
      if (unseen == 0) {
        deduceStable(inPrefix);
      }
      markUndecided(inPrefix, unseenInEachPrefix && !host.answersEchoes());
    }
  }

  /**
   * A host has one stable SLAAC address in a prefix, and prefers a temporary one (RFC 6724, rule
   * 7).
   */
  private static void markTemporary(List<TrackedAddress> inPrefix, boolean oneMoreUnseen) {
    List<TrackedAddress> open = inPrefix.stream().filter(TrackedAddress::isKindOpen).toList();
    boolean stableProven =
        inPrefix.stream().anyMatch(tracked -> STABLE_SLAAC.contains(tracked.evidence()));
    boolean stableDeduced =
        open.stream().anyMatch(tracked -> tracked.evidence() == AddressEvidence.LONE_SIBLING);
    for (TrackedAddress tracked : open) {
      boolean undecided = tracked.evidence() == AddressEvidence.NONE;
      // A deduction is weaker than proof, so it overrules no other evidence.
      boolean besideStable = stableProven || (stableDeduced && undecided);
      boolean chosenOverOthers = tracked.isChosenAsSource() && open.size() > 1 && !stableDeduced;
      // With no other in sight, the choice means something only if MLD shows that there is one.
      boolean chosenAlone = tracked.isChosenAsSource() && open.size() == 1;
      if (besideStable) {
        tracked.onEvidence(AddressEvidence.BESIDE_STABLE);
      } else if (chosenOverOthers) {
        tracked.onEvidence(AddressEvidence.PICKED);
      } else if (chosenAlone
          && (undecided || tracked.evidence() == AddressEvidence.PICKED_OVER_UNSEEN)) {
        tracked.onEvidence(
            oneMoreUnseen ? AddressEvidence.PICKED_OVER_UNSEEN : AddressEvidence.NONE);
      }
    }
  }

  /** A temporary address is made beside a stable one, so if only one other is left, that is it. */
  private static void deduceStable(List<TrackedAddress> inPrefix) {
    List<TrackedAddress> undecided =
        inPrefix.stream().filter(tracked -> tracked.evidence() == AddressEvidence.NONE).toList();
    boolean hasTemporary =
        inPrefix.stream()
            .anyMatch(
                tracked ->
                    tracked.evidence() == AddressEvidence.PICKED
                        || tracked.evidence() == AddressEvidence.SHARED_ID);
    if (hasTemporary && undecided.size() == 1 && undecided.get(0).isConfirmed()) {
      undecided.get(0).onEvidence(AddressEvidence.LONE_SIBLING);
    }
  }

  /**
   * Windows 11 and older Linux give their temporary addresses one interface id in all prefixes, and
   * stable ones never (RFC 7217).
   */
  private static boolean sharesTemporaryId(TrackedAddress tracked) {
    if (tracked.evidence() != AddressEvidence.NONE) {
      return false;
    }
    return withSameId(tracked)
        .anyMatch(
            twin ->
                twin.evidence() == AddressEvidence.PICKED
                    || twin.evidence() == AddressEvidence.SHARED_ID
                    || (ignoresEchoes(tracked) && hasUniqueRival(tracked) && hasUniqueRival(twin)));
  }

  /**
   * An id that the admin chose is in all prefixes too, so a host that answers echoes is left to
   * show its choice.
   */
  private static boolean ignoresEchoes(TrackedAddress tracked) {
    return tracked.isClassified()
        && !tracked.host().answersEchoes()
        && !tracked.host().linkLocals().isEmpty();
  }

  private static Stream<TrackedAddress> withSameId(TrackedAddress tracked) {
    return tracked.host().addresses().stream()
        .filter(
            other ->
                other.isConfirmedOrDidDad()
                    && other.address.low() == tracked.address.low()
                    && !other.equals(tracked));
  }

  /** Whether another random address that was seen doing DAD in its prefix has an id of its own. */
  private static boolean hasUniqueRival(TrackedAddress tracked) {
    return inSamePrefix(tracked).stream()
        .anyMatch(
            other -> other.didDad() && other.isKindOpen() && withSameId(other).findAny().isEmpty());
  }

  /**
   * Of several random addresses with no evidence, none is published but one that already was,
   * alone.
   */
  private static void markUndecided(List<TrackedAddress> inPrefix, boolean oneMoreUnseen) {
    List<TrackedAddress> open =
        inPrefix.stream().filter(tracked -> tracked.evidence() == AddressEvidence.NONE).toList();
    long published = open.stream().filter(TrackedAddress::wasPublishable).count();
    for (TrackedAddress tracked : open) {
      boolean hasRival =
          open.size() > 1
              || (oneMoreUnseen
                  && !tracked.didDad()
                  && inPrefix.stream().filter(TrackedAddress::isKindOpen).count() == 1);
      tracked.onCompared(hasRival && !(published == 1 && tracked.wasPublishable()));
    }
  }

  /** What the address shows without a look at the others in its prefix. */
  private static Optional<AddressEvidence> ownEvidence(TrackedAddress tracked) {
    IpAddress address = tracked.address;
    if (address.isLinkLocal()) {
      return Optional.of(AddressEvidence.LINK_LOCAL);
    }
    if (address.low() == tracked.host().mac.eui64()) {
      return Optional.of(AddressEvidence.EUI64);
    }
    if (looksSetByHand(address.low())) {
      return Optional.of(AddressEvidence.HAND_SET);
    }
    if (tracked.host().sharesLinkLocalId(address)) {
      return Optional.of(AddressEvidence.LINK_LOCAL_ID);
    }
    boolean old =
        tracked.evidence() != AddressEvidence.BESIDE_STABLE
            && tracked.lastSeen() - tracked.firstSeen > LONGEST_TEMPORARY_LIFE;
    return old ? Optional.of(AddressEvidence.OUTLIVED) : Optional.empty();
  }

  /** Two zero groups, or small numbers as in {@code ::192:0:2:1}: one random id in a million. */
  static boolean looksSetByHand(long id) {
    int zeros = 0;
    for (int shift = 0; shift < 64; shift += 16) {
      zeros += (id >>> shift & 0xffff) == 0 ? 1 : 0;
    }
    return zeros >= 2 || (id & 0xfc00_fc00_fc00_fc00L) == 0;
  }

  /** The host's addresses in the same /64, this one included while it is tracked. */
  static List<TrackedAddress> inSamePrefix(TrackedAddress tracked) {
    return Lists.filter(
        tracked.host().addresses(), other -> other.address.high() == tracked.address.high());
  }
}
