package rollcall.agent;

import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import org.xbill.DNS.Type;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.net.ReverseName;
import rollcall.net.WeakNames;
import rollcall.report.AddressKind;
import rollcall.report.ClaimSource;
import rollcall.wire.Payload;

/** Asks a host for its name, and keeps track of which of its answers to accept. */
final class NameDiscovery {
  /** Waits after each round of questions. A host with no name at their end has none. */
  private static final long[] WAITS = {1000, 2000, 2000};

  /**
   * Node Information, which is cheap to ask and often enough, is asked this much ahead of the rest.
   */
  private static final long HEAD_START = 100;

  /** An mDNS query holds this many addresses; LLMNR takes them one at a time. */
  private static final int ADDRESSES_ASKED = 4;

  /** Avahi stops answering for its link-local address once it has another. */
  private static final Comparator<TrackedAddress> WORTH_ASKING =
      Comparator.comparing((TrackedAddress tracked) -> tracked.address.isLinkLocal())
          .thenComparing(tracked -> tracked.evidence().kind() == AddressKind.TEMPORARY);

  /** In which protocols, and over which IP versions, a host is asked. */
  record Scope(Collection<NameSource> sources, boolean overIpv6, boolean overIpv4) {
    static final Scope ALL = new Scope(NameSource.CLAIMED, true, true);
  }

  private final LinkHost host;
  private Scope scope = Scope.ALL;
  private Map<ClaimSource, Payload.Binding> accepted = Map.of();
  private List<ClaimSource> answered = List.of();
  private long due = Timeline.NEVER;

  /** What it last probed for in mDNS, if that was with its link-local address alone. */
  private Payload.@Nullable Binding probedEarly;

  private @Nullable ServiceClaims services;

  /** Where it cannot be asked, what it last probed for. That is its name if no other follows. */
  private Payload.@Nullable Binding lastProbe;

  /** Whether Node Information has been asked, ahead of the first round. */
  private boolean askedAhead;

  private int round;
  private int rounds;

  NameDiscovery(LinkHost host) {
    this.host = host;
  }

  /** Starts asking, again and again if nothing is known of the host's name. */
  void start(long now, boolean thorough) {
    if (due == Timeline.NEVER || thorough) {
      due = now;
      askedAhead = false;
      round = 0;
      rounds = thorough || !host.isNameDiscoveryDone() ? WAITS.length : 1;
      answered = List.of();
      scope = Scope.ALL;
    }
  }

  /** Asks once more, unless it is being asked. */
  void askAgain(long now, Scope narrower) {
    if (due == Timeline.NEVER) {
      start(now, false);
      scope = narrower;
    }
  }

  /** The host is back on the link, perhaps under a new name. */
  void onRejoined() {
    accepted = Map.of();
    services = null;
    start(0, true);
  }

  ServiceClaims services() {
    if (services == null) {
      services = new ServiceClaims(host);
    }
    return services;
  }

  /** Whether it is only a sweep that asks. */
  boolean isRoutine() {
    return !scope.equals(Scope.ALL);
  }

  /** Whether the answer to the question that was asked ahead is still waited for. */
  boolean isInHeadStart() {
    return askedAhead && round == 0;
  }

  /** The host has said all that any further question could bring. */
  void onComplete(long now) {
    if (due != Timeline.NEVER) {
      round = rounds;
      due = now;
    }
  }

  long due() {
    return due;
  }

  /** Takes the step that is due; {@code prober} is null where nothing may be sent. */
  void step(long now, @Nullable ProbeSender prober) {
    if (round == rounds) {
      if (lastProbe != null && !host.claims().names().containsKey(ClaimSource.MDNS)) {
        host.onNameClaimed(ClaimSource.MDNS, lastProbe.text());
      }
      lastProbe = null;
      host.onNameDiscoveryDone(!accepted.isEmpty() || probedEarly != null || services != null);
      answered = List.of();
      due = Timeline.NEVER;
      return;
    }
    IpAddress target = host.queryAddress();
    if (prober != null && target != null && round == 0 && rounds > 1 && !askedAhead) {
      prober.queryNodeName(host.mac, target);
      askedAhead = true;
      due = now + HEAD_START;
      return;
    }
    boolean afterHeadStart = isInHeadStart();
    if (prober != null && (answered.isEmpty() || afterHeadStart)) {
      List<IpAddress> best =
          host.addresses().stream()
              .filter(TrackedAddress::isConfirmed)
              .sorted(WORTH_ASKING)
              .limit(ADDRESSES_ASKED)
              .map(tracked -> tracked.address)
              .toList();
      if (target != null && scope.overIpv6()) {
        ask(
            prober,
            host.mac,
            target,
            best,
            round,
            afterHeadStart ? List.of(NameSource.MDNS, NameSource.LLMNR) : scope.sources());
      }
      // A host that speaks both answers the first round over IPv6, and is spared the rest.
      if (scope.overIpv4() && !best.isEmpty() && (target == null || round > 0 || rounds == 1)) {
        ask(
            prober,
            host.mac,
            host.ipv4Addresses().stream()
                .map(tracked -> tracked.address)
                .findFirst()
                .orElse(IpAddress.UNSPECIFIED_V4),
            best,
            round,
            scope.sources());
      }
    }
    due = now + WAITS[round++] - (afterHeadStart ? HEAD_START : 0);
  }

  /**
   * Asks in each of these protocols of the target's IP version for the name that goes with some
   * addresses.
   */
  static void ask(
      ProbeSender prober,
      Mac mac,
      IpAddress target,
      List<IpAddress> addresses,
      int round,
      Collection<NameSource> sources) {
    List<Name> names = addresses.stream().map(ReverseName::of).toList();
    if (target.isV4() && sources.contains(NameSource.NETBIOS)) {
      prober.queryNodeStatus(mac, target);
    } else if (!target.isV4() && sources.contains(NameSource.NODE_INFO)) {
      prober.queryNodeName(mac, target);
    }
    if (sources.contains(NameSource.MDNS)) {
      prober.queryName(mac, target, NameSource.MDNS, Type.PTR, names);
    }
    if (sources.contains(NameSource.LLMNR)) {
      prober.queryName(
          mac,
          target,
          NameSource.LLMNR,
          Type.PTR,
          List.of(
              target.isV4() && target.isHostAddress()
                  ? ReverseName.of(target)
                  : names.get(round % names.size())));
    }
  }

  void onUnaskedProbe(Payload.Binding proposed, long now) {
    lastProbe = WeakNames.isUuid(proposed.text()) ? lastProbe : proposed;
    start(now, true);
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
   * Takes the host's own records in an mDNS message. A name that it only probed for is not its
   * name, with one exception. Avahi drops its link-local record when another address comes, then
   * takes its own earlier probe for a rival's, and counts up. It lost that name to nobody.
   */
  void onMdnsMessage(List<Payload.Binding> own, boolean tentative) {
    Payload.Binding early = probedEarly;
    Payload.Binding first = own.get(0);
    if (early != null
        && ClaimSource.isConflictRename(early.text(), first.text())
        && !WeakNames.isWeak(early.text())
        && own.stream().noneMatch(binding -> Objects.equals(binding.address(), early.address()))) {
      host.onNameClaimed(ClaimSource.MDNS, early.text());
    }
    boolean linkLocalAlone =
        own.stream()
            .allMatch(binding -> binding.address() != null && binding.address().isLinkLocal());
    if (early == null || !early.name().equals(first.name()) || !tentative) {
      probedEarly = tentative && linkLocalAlone ? first : null;
    }
  }

  /**
   * Takes a record that ties a name to one of the host's own addresses. A host may have many
   * aliases, so another name replaces the accepted one only if it is at least as well founded.
   */
  boolean onBinding(ClaimSource claimSource, Payload.Binding binding) {
    String name = binding.text();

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
