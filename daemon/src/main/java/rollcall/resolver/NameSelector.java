package rollcall.resolver;

import java.net.IDN;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import rollcall.net.HostLabel;
import rollcall.net.NameSource;
import rollcall.net.NumberedName;
import rollcall.net.WeakNames;
import rollcall.report.ClaimSource;

/** Chooses among the names that a host has been given or has claimed. */
final class NameSelector {
  /** Names through which a host could draw other hosts' traffic to itself. */
  private static final Set<String> ALWAYS_RESERVED = Set.of("wpad", "isatap", "localhost");

  private final ResolverPolicy policy;
  private final PinTable pins;

  NameSelector(ResolverPolicy policy, PinTable pins) {
    this.policy = policy;
    this.pins = pins;
  }

  boolean isReserved(HostLabel label) {
    return ALWAYS_RESERVED.contains(label.text()) || policy.reserved().contains(label);
  }

  /**
   * The name that the host requests for its addresses that have no pin of their own; null if it is
   * to have none.
   */
  @Nullable RequestedName requestedName(Host host) {
    Pin pin = pins.of(host.id);
    if (pin != null) {
      return RequestedName.of(pin);
    }
    if (policy.pinnedOnly()) {
      return null;
    }
    RequestedName best = null;
    for (ClaimSource claimSource : ClaimSource.values()) {
      RequestedName claim = claimSource.isHostName() ? claim(host, claimSource) : null;
      if (claim != null
          && (best == null
              || rank(claim.label(), claim.source()) < rank(best.label(), best.source()))) {
        best = claim;
      }
    }
    RequestedName friendly = claim(host, ClaimSource.FRIENDLY_NAME);
    if (friendly != null
        && (best == null
            || (WeakNames.isWeak(best.label()) && !WeakNames.isWeak(friendly.label())))) {
      best = friendly;
    }
    RecoveredName recovered = host.recovered();
    if (recovered != null
        && !isReserved(recovered.label())
        && (best == null || outranks(recovered, best))) {
      return RequestedName.plain(recovered.label(), NameSource.DNS);
    }
    boolean generate =
        host.id.isFirst()
            && host.nameDiscoveryDone()
            && policy.nameless() == ResolverPolicy.Nameless.GENERATE;
    return best == null && generate
        ? RequestedName.plain(HostLabel.generated(host.mac()), NameSource.GENERATED)
        : best;
  }

  private boolean outranks(RecoveredName recovered, RequestedName claim) {
    return !isFormOf(recovered.label(), claim.label())
        && rank(recovered.label(), recovered.source()) < rank(claim.label(), claim.source());
  }

  private @Nullable RequestedName claim(Host host, ClaimSource claimSource) {
    String claimed = host.claims().get(claimSource);
    if (claimed != null && claimSource == ClaimSource.FRIENDLY_NAME) {
      // It is free text, in which a dot ends no label.
      claimed = claimed.replace('.', ' ');
    }
    if (claimed == null
        || !(claimSource == ClaimSource.SELF
            || policy.nameSources().contains(claimSource.source()))) {
      return null;
    }
    String stem = HostLabel.firstLabel(claimed);
    Optional<HostLabel> label =
        policy.invalidNames() == ResolverPolicy.InvalidNames.DROP
            ? HostLabel.parse(stem)
            : HostLabel.clean(claimed);
    if (label.isEmpty()
        || isReserved(label.get())
        || WeakNames.isPlaceholder(claimed, label.get())) {
      return null;
    }
    // One machine has one name, however many of its cards are watched.
    String sharingKey =
        claimSource == ClaimSource.SELF && !host.presences().isEmpty()
            ? "self " + host.presences().get(0).linkId.agent()
            : "";
    return new RequestedName(label.get(), claimSource.source(), claimed, sharingKey);
  }

  /** Lower is better. A weak name, such as a device type, comes after every other. */
  private int rank(HostLabel label, NameSource source) {
    int order =
        switch (source) {
          case SELF -> -1;
          case DHCP, NODE_INFO, MDNS, LLMNR, NETBIOS ->
              policy.nameSources().contains(source) ? policy.nameSources().indexOf(source) : 9;
          case PINNED, DNS, GENERATED -> 9;
        };
    return WeakNames.isWeak(label) ? order + 10 : order;
  }

  /** Whether a label is the base itself, or the base with a number as in {@code name-2}. */
  static boolean isFormOf(HostLabel label, HostLabel base) {
    return label.equals(base) || number(label, base) > 1;
  }

  /** The N of a label that is {@code base-N}, or zero. */
  static int number(HostLabel label, HostLabel base) {
    // IDNA moves the digits of an encoded label away from its end.
    int number = NumberedName.of(IDN.toUnicode(label.text(), IDN.ALLOW_UNASSIGNED)).number();
    return number > 1 && base.numbered(number).equals(label) ? number : 0;
  }
}
