package rollcall.agent;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.NameSource;
import rollcall.net.ReverseName;
import rollcall.report.AddressKind;
import rollcall.report.ClaimSource;
import rollcall.wire.Payload;

/** Asks a host for its name, and keeps track of which of its answers to accept. */
final class NameDiscovery {
  /** Waits after each round of questions. A host with no name at their end has none. */
  private static final long[] WAITS = {1000, 2000, 2000};

  /** An mDNS query holds this many addresses; LLMNR takes them one at a time. */
  private static final int ADDRESSES_ASKED = 4;

  /** What WebRTC calls a host in order to hide its address. */
  private static final Pattern UUID_NAME =
      Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

  /** Avahi stops answering for its link-local address once it has another. */
  private static final Comparator<TrackedAddress> WORTH_ASKING =
      Comparator.comparing((TrackedAddress tracked) -> tracked.address.isLinkLocal())
          .thenComparing(tracked -> tracked.evidence().kind() == AddressKind.TEMPORARY);

  private final LinkHost host;
  private Map<ClaimSource, Payload.Binding> accepted = Map.of();
  private List<ClaimSource> answered = List.of();
  private long due = Timeline.NEVER;
  private int round;
  private int rounds;

  NameDiscovery(LinkHost host) {
    this.host = host;
  }

  /** Starts asking, again and again if nothing is known of the host's name. */
  void start(long now, boolean thorough) {
    if (due == Timeline.NEVER || thorough) {
      due = now;
      round = 0;
      rounds = thorough || !host.isNameDiscoveryDone() ? WAITS.length : 1;
      answered = List.of();
    }
  }

  /** The host is back on the link, perhaps under a new name. */
  void onRejoined() {
    accepted = Map.of();
    start(0, true);
  }

  long due() {
    return due;
  }

  /** Takes the step that is due; {@code prober} is null where nothing may be sent. */
  void step(long now, @Nullable ProbeSender prober) {
    IpAddress target = host.queryAddress();
    if (round == rounds) {
      host.onNameDiscoveryDone(!accepted.isEmpty());
      answered = List.of();
      due = Timeline.NEVER;
      return;
    }
    if (prober != null && target != null && answered.isEmpty()) {
      prober.queryNodeName(host.mac, target);

      List<TrackedAddress> best = new ArrayList<>(host.addresses());
      best.removeIf(tracked -> !tracked.isConfirmed());
      best.sort(WORTH_ASKING);
      List<Name> names = new ArrayList<>();
      best.subList(0, Math.min(best.size(), ADDRESSES_ASKED))
          .forEach(tracked -> names.add(ReverseName.of(tracked.address)));
      prober.queryName(host.mac, NameSource.MDNS, Type.PTR, names);
      prober.queryName(
          host.mac, NameSource.LLMNR, Type.PTR, List.of(names.get(round % names.size())));
    }
    due = now + WAITS[round++];
  }

  /**
   * Whether this is the source's first answer since asking began, and so worth a further question.
   */
  boolean isFirstAnswer(ClaimSource claimSource) {
    boolean first = due != Timeline.NEVER && !answered.contains(claimSource);
    answered = first ? Lists.with(answered, claimSource) : answered;
    return first;
  }

  /**
   * Takes a record that ties a name to one of the host's own addresses. A host may have many
   * aliases, so another name replaces the accepted one only if it is at least as well founded.
   */
  boolean onBinding(ClaimSource claimSource, Payload.Binding binding) {
    String name = binding.text();
    if (UUID_NAME.matcher(HostLabel.firstLabel(name)).matches()) {
      return false;
    }
    Payload.Binding current = accepted.get(claimSource);
    boolean same = current != null && current.name().equals(binding.name());
    if (current == null
        || binding.reverse()
        || (!same && !current.reverse() && binding.ofSender())) {
      Map<ClaimSource, Payload.Binding> more = new HashMap<>(accepted);
      more.put(claimSource, binding);
      accepted = Map.copyOf(more);
      host.onNameClaimed(claimSource, name);
      return true;
    }
    return same;
  }
}
