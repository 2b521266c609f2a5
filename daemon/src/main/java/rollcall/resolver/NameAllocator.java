package rollcall.resolver;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.base.Lists;
import rollcall.loop.Timeline;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.NameSource;
import rollcall.records.MarkedName;
import rollcall.records.RecordSink;
import rollcall.report.AgentCommand;

/** Keeps each host's name assignments in step with its requested name and its addresses. */
final class NameAllocator {
  /** How often a host that waits for its name is looked at again. */
  private static final long WAIT_PACE = 200;

  final SeveralCards cards = new SeveralCards();
  private final NameHandover handover;
  private final SameMachineNames sameMachine;
  private final ResolverPolicy policy;
  private final PinTable pins;
  private final NameSelector selector;
  private final RecordEmitter emitter;
  private final Consumer<Host> onChange;
  private final Map<Name, ZoneNameHolders> zones = new HashMap<>();
  private long nextRequestOrder;

  NameAllocator(
      ResolverPolicy policy,
      PinTable pins,
      List<RecordSink> sinks,
      AgentCommandSender commands,
      Consumer<Host> onChange,
      NameHandover handover) {
    this.handover = handover;
    this.sameMachine = new SameMachineNames(cards, handover, this::namesIn);
    this.policy = policy;
    this.pins = pins;
    this.onChange = onChange;
    this.selector = new NameSelector(policy, pins);
    this.emitter = new RecordEmitter(sinks, this::namesIn);
    for (Name zone : policy.zones()) {
      zones.put(
          zone,
          new ZoneNameHolders(
              label ->
                  selector.isReserved(label)
                      || pins.named(label) != null
                      || pins.withPublicLabel(label) != null,
              (assignment, reason) -> {
                emitter.markChanged(assignment, reason);
                onChange.accept(assignment.host);
                if (assignment.isWaiting() && !assignment.seenWithHolder()) {
                  namesIn(zone)
                      .holders(assignment.requested().label())
                      .forEach(holder -> commands.send(holder.host, AgentCommand.ProbeHost::new));
                }
              }));
    }
  }

  RecordEmitter emitter() {
    return emitter;
  }

  private ZoneNameHolders namesIn(Name zone) {
    return requireNonNull(zones.get(zone));
  }

  /** The assignments that hold a full name. */
  List<NameAssignment> holders(Name name) {
    ZoneNameHolders names = name.labels() < 2 ? null : zones.get(new Name(name, 1));
    return names == null
        ? List.of()
        : HostLabel.firstOf(name).map(names::holders).orElse(List.of());
  }

  /** Brings a host's assignments up to date, and returns when in running time a hold next ends. */
  long review(Host host, List<AddressDecision> decisions, long now, String reason) {
    RequestedName main = selector.requestedName(host);
    if (main != null && main.source() != NameSource.DNS) {
      host.onRecoveredNameReplaced();
    }
    boolean waiting = false;
    for (AddressDecision decision : decisions) {
      Pin pin = decision.pin();
      RequestedName requested = pin == null ? main : RequestedName.of(pin);
      if (requested != null
          && !decision.presence().isGone()
          && decision.assignmentIn(host) == null) {
        NameAssignment assignment =
            new NameAssignment(
                host,
                decision.zone(),
                pin == null ? null : pin.name(),
                requested,
                nextRequestOrder++);
        waiting |=
            !sameMachine.allocate(
                assignment, requested, preferred -> add(assignment, preferred, reason));
      }
    }
    long next = Timeline.NEVER;
    for (NameAssignment assignment : host.assignments()) {
      RequestedName requested = requestedFor(assignment.addressPin, main);
      List<AddressDecision> own = new ArrayList<>(decisions);
      own.removeIf(decision -> !decision.belongsTo(assignment) || decision.presence().isGone());
      assignment.onReviewed(!own.isEmpty(), now);
      if (requested == null) {
        remove(assignment, ZoneNameHolders.ReleaseCause.FREED, reason);
      } else if (holdEnd(assignment) <= now) {
        remove(assignment, ZoneNameHolders.ReleaseCause.EXPIRED, "its hold ended");
      } else {
        waiting |= !changeRequest(assignment, requested, reason);
        sameMachine.regroupCards(assignment);
        setAddresses(assignment, own, reason);
        next = Math.min(next, holdEnd(assignment));
      }
    }
    if (main == null
        && host.nameDiscoveryDone()
        && !policy.pinnedOnly()
        && decisions.stream().anyMatch(AddressDecision::pointer)
        && host.onFormerNameNeeded()) {
      emitter.findFormerName(
          host,
          decisions.stream()
              .filter(AddressDecision::pointer)
              .map(AddressDecision::address)
              .toList());
    }
    if (waiting) {
      return Math.min(next, now + WAIT_PACE);
    }
    handover.endWait(host);
    return next;
  }

  /** Whether the host has no name yet, as it may turn out to be a machine that is known. */
  boolean isWaiting(Host host) {
    return handover.isWaiting(host);
  }

  /** When a host's own hold ends, if it began at the given moment in running time. */
  long holdEnd(Host host, long since) {
    Pin pin = pins.of(host.id);
    if (since == Timeline.NEVER || (pin != null && pin.keep())) {
      return Timeline.NEVER;
    }
    return since
        + (host.mac().isLocal()
                ? policy.lifetimes().randomMacHold()
                : policy.lifetimes().nameHold())
            .toMillis();
  }

  private long holdEnd(NameAssignment assignment) {
    Pin pin = assignment.addressPin == null ? null : pins.named(assignment.addressPin);
    return pin != null && pin.keep()
        ? Timeline.NEVER
        : holdEnd(assignment.host, assignment.idleSince());
  }

  private @Nullable RequestedName requestedFor(
      @Nullable HostLabel addressPin, @Nullable RequestedName main) {
    if (addressPin == null) {
      return main;
    }
    Pin pin = pins.named(addressPin);
    return pin == null || pin.addresses().isEmpty() ? null : RequestedName.of(pin);
  }

  /**
   * Puts back an assignment of an earlier run, if its requested name is {@code same} as it was, or
   * else is not.
   */
  void restore(Host host, SavedHost.SavedAssignment saved, boolean same) {
    RequestedName requested = requestedFor(saved.addressPin(), selector.requestedName(host));
    if (requested != null
        && zones.containsKey(saved.zone())
        && same == requested.label().equals(saved.wanted())) {
      NameAssignment assignment = new NameAssignment(host, saved, requested);
      nextRequestOrder = Math.max(nextRequestOrder, saved.requestOrder() + 1);
      host.add(assignment);
      namesIn(assignment.zone).assign(assignment, same ? saved.label() : null, HostTable.RESTORED);
    }
  }

  void removeAll(Host host, ZoneNameHolders.ReleaseCause why, String reason) {
    host.assignments().forEach(assignment -> remove(assignment, why, reason));
    handover.endWait(host);
  }

  void onAlive(Host host) {
    for (NameAssignment assignment : host.assignments()) {
      namesIn(assignment.zone).onHolderAlive(assignment, other -> onChange.accept(other.host));
    }
  }

  /** A name has been pinned or unpinned, so others must leave it or may have it. */
  void onPinChanged(HostLabel label) {
    for (ZoneNameHolders names : zones.values()) {
      if (pins.named(label) == null) {
        names.offer(label, ZoneNameHolders.ReleaseCause.FREED);
      } else {
        names.evict(label, holder -> holder.requested().pinned());
      }
    }
  }

  /** Renames those who hold a name that is someone else's in DNS. It was never ours to offer. */
  void onTakenInDns(Name name) {
    String reason = "the name that it wants is taken in DNS";
    for (NameAssignment assignment : holders(name)) {
      namesIn(assignment.zone).release(assignment, reason);
      assignment.onTakenInDns(assignment.label());
      namesIn(assignment.zone).assign(assignment, null, reason);
    }
  }

  /** Gives a numbered host the name that it requests, if DNS alone kept it from that. */
  void onFreeInDns(NameAssignment assignment) {
    if (assignment.isTakenInDns(assignment.requested().label()) || !assignment.seenWithHolder()) {
      assignment.onFreeInDns();
      namesIn(assignment.zone).moveToRequested(assignment);
    }
  }

  /**
   * Lets a host try again for a name that was refused, as its DHCID may now prove to be the host's.
   */
  void retry(Host host) {
    for (NameAssignment assignment : host.assignments()) {
      if (assignment.isWaiting()
          && !assignment.requested().pinned()
          && namesIn(assignment.zone).holders(assignment.requested().label()).isEmpty()
          && !assignment.seenWithHolder()) {
        String reason = "its DHCP identity became known";
        namesIn(assignment.zone).release(assignment, reason);
        assignment.onDhcpIdentityChanged();
        namesIn(assignment.zone).assign(assignment, null, reason);
      }
    }
  }

  /** Whether the label is, or with a number would be, the name that the host requests. */
  boolean requests(Host host, HostLabel label) {
    RequestedName requested = selector.requestedName(host);
    return requested != null && NameSelector.isFormOf(label, requested.label());
  }

  /** Gives a host the name that has its marker, if that is still what it should be called. */
  void recover(Host host, MarkedName marked, HostLabel label) {
    Name zone = new Name(marked.name(), 1);
    Optional<NameAssignment> present = Optional.ofNullable(host.mainAssignmentIn(zone));

    if (!zones.containsKey(zone) || (pins.named(label) != null && pins.of(host.id) == null)) {
      return;
    }
    if (marked.provesName()) {
      host.onNameRecovered(new RecoveredName(label, marked.source()));
    }
    RequestedName requested = selector.requestedName(host);
    if (requested == null
        || !NameSelector.isFormOf(label, requested.label())
        || present.filter(assignment -> assignment.label().equals(label)).isPresent()) {
      return;
    }
    String reason = "taken back from the zone";
    ZoneNameHolders names = namesIn(zone);
    NameAssignment assignment =
        present.orElseGet(
            () -> new NameAssignment(host, zone, null, requested, nextRequestOrder++));
    if (present.isPresent()) {
      names.release(assignment, reason);
    }
    assignment.onRecovered(requested, label);
    names.evictFor(assignment, label);
    if (present.isPresent()) {
      names.assign(assignment, label, reason);
    } else {
      add(assignment, label, reason);
    }
  }

  private void add(NameAssignment assignment, @Nullable HostLabel preferred, String reason) {
    assignment.host.add(assignment);
    namesIn(assignment.zone).assign(assignment, preferred, reason);
  }

  private void remove(NameAssignment assignment, ZoneNameHolders.ReleaseCause why, String reason) {
    assignment.host.remove(assignment);
    namesIn(assignment.zone).release(assignment, reason);
    namesIn(assignment.zone).offer(assignment.label(), why);
  }

  /** Says whether it is done, and does not have to wait. */
  private boolean changeRequest(NameAssignment assignment, RequestedName requested, String reason) {
    RequestedName before = assignment.requested();
    if (before.label().equals(requested.label())
        && before.sharingKey().equals(requested.sharingKey())) {
      assignment.onRequestRestated(requested);
      if (before.source() != requested.source()) {
        emitter.markChanged(assignment, reason);
      }
      return true;
    }
    ZoneNameHolders names = namesIn(assignment.zone);
    HostLabel held = assignment.label();
    boolean keeps =
        before.source() == NameSource.DNS && NameSelector.isFormOf(held, requested.label());
    Consumer<@Nullable HostLabel> assign =
        preferred -> {
          names.release(assignment, reason);
          assignment.onRequestChanged(requested, nextRequestOrder++, keeps);
          names.assign(assignment, preferred, reason);
          names.offer(held, ZoneNameHolders.ReleaseCause.FREED);
        };
    if (keeps || !assignment.host.isOnline()) {
      assign.accept(keeps ? held : null);
      return true;
    }
    return sameMachine.allocate(assignment, requested, assign);
  }

  private void setAddresses(NameAssignment assignment, List<AddressDecision> own, String reason) {
    assignment.onAddressesDecided(
        addresses(own, AddressDecision::forward),
        addresses(own, AddressDecision::pointer),
        addresses(own, AddressDecision::isLeased),
        addresses(own, AddressDecision::linkLocalPointer));
    emitter.markChanged(assignment, reason);
  }

  private static List<IpAddress> addresses(
      List<AddressDecision> decisions, Predicate<AddressDecision> test) {
    List<IpAddress> addresses = List.of();
    for (AddressDecision decision : decisions) {
      if (test.test(decision) && !addresses.contains(decision.address())) {
        addresses = Lists.with(addresses, decision.address());
      }
    }
    return addresses.size() < 2 ? addresses : List.copyOf(new TreeSet<>(addresses));
  }
}
