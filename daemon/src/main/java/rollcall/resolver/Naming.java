package rollcall.resolver;

import java.net.IDN;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import rollcall.net.Label;
import rollcall.net.NameSource;
import rollcall.report.Voice;

/** Chooses among the names that a host has been given or has claimed. */
final class Naming {
  /** Names through which a host could draw other hosts' traffic to itself. */
  private static final Set<String> ALWAYS_RESERVED = Set.of("wpad", "isatap", "localhost");

  private static final Pattern DEVICE_TYPE =
      Pattern.compile(
          "(iphone|ipad|ipod|watch|apple-?watch|android|mac|macbook(-?(air|pro))?|imac|apple-?tv)(-\\d+)?");

  private static final Pattern ANDROID_ID = Pattern.compile("android_\\p{XDigit}{32}");

  private final Policy policy;
  private final Pins pins;

  Naming(Policy policy, Pins pins) {
    this.policy = policy;
    this.pins = pins;
  }

  boolean isReserved(Label label) {
    return ALWAYS_RESERVED.contains(label.text()) || policy.reserved().contains(label);
  }

  /**
   * The host's wish for its addresses that have no pin of their own; null if it is to have none.
   */
  @Nullable Wish wish(Host host) {
    Pin pin = pins.of(host.mac);
    if (pin != null) {
      return Wish.of(pin);
    }
    if (policy.pinnedOnly()) {
      return null;
    }
    Wish best = null;
    for (Voice voice : Voice.values()) {
      Wish claim = claim(host, voice);
      if (claim != null
          && (best == null
              || rank(claim.label(), claim.source()) < rank(best.label(), best.source()))) {
        best = claim;
      }
    }
    Recovered recovered = host.recovered;
    if (recovered != null
        && !isReserved(recovered.label())
        && (best == null || outranks(recovered, best))) {
      return Wish.plain(recovered.label(), NameSource.DNS);
    }
    boolean generate = host.asked && policy.nameless() == Policy.Nameless.GENERATE;
    return best == null && generate
        ? Wish.plain(Label.generated(host.mac), NameSource.GENERATED)
        : best;
  }

  private boolean outranks(Recovered recovered, Wish claim) {
    return !isFormOf(recovered.label(), claim.label())
        && rank(recovered.label(), recovered.source()) < rank(claim.label(), claim.source());
  }

  private @Nullable Wish claim(Host host, Voice voice) {
    String claimed = host.claims.get(voice);
    if (claimed == null
        || !(voice == Voice.SELF || policy.nameSources().contains(voice.source()))) {
      return null;
    }
    String stem = Label.stem(claimed);
    Optional<Label> label =
        policy.invalidNames() == Policy.InvalidNames.DROP
            ? Label.parse(stem)
            : Label.clean(claimed);
    if (label.isEmpty() || isReserved(label.get()) || ANDROID_ID.matcher(stem).matches()) {
      return null;
    }
    // One machine has one name, however many of its cards are watched.
    String circle =
        voice == Voice.SELF && !host.presences.isEmpty()
            ? "self " + host.presences.get(0).place.agent()
            : "";
    return new Wish(label.get(), voice.source(), claimed, circle);
  }

  /** Lower is better. */
  private int rank(Label label, NameSource source) {
    int order =
        switch (source) {
          case SELF -> -1;
          case DHCP, NODE_INFO, MDNS, LLMNR ->
              policy.nameSources().contains(source) ? policy.nameSources().indexOf(source) : 9;
          case PINNED, DNS, GENERATED -> 9;
        };
    return DEVICE_TYPE.matcher(label.text()).matches() ? order + 10 : order;
  }

  /** Whether a label is the base itself, or the base with a number as in {@code name-2}. */
  static boolean isFormOf(Label label, Label base) {
    return label.equals(base) || number(label, base) > 1;
  }

  /** The N of a label that is {@code base-N}, or zero. */
  static int number(Label label, Label base) {
    // IDNA moves the digits of an encoded label away from its end.
    Matcher decoded = Label.NUMBERED.matcher(IDN.toUnicode(label.text(), IDN.ALLOW_UNASSIGNED));
    int number = decoded.matches() ? Integer.parseInt(decoded.group(2)) : 0;
    return number > 0 && base.numbered(number).equals(label) ? number : 0;
  }
}
