package rollcall.resolver;

import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.base.Lists;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.records.NameRecords;
import rollcall.report.AddressEvidence;
import rollcall.report.AddressKind;

/** Keeps each pin's public name equal to the stable global IPv6 addresses that the pin covers. */
final class PublicNames {
  private final PinTable pins;
  private final RecordEmitter emitter;
  private final Map<Name, PublicName> names = new HashMap<>();
  private final Map<LinkId, List<IpPrefix>> deprecated = new HashMap<>();

  /** A name, and what each of its pin's hosts in the table adds to it. */
  private record PublicName(Name name, Pin pin, Map<Host, List<IpAddress>> hosts) {
    /** Every card of the pin is an owner, so that the marker outlasts any one of them. */
    @Nullable NameRecords records() {
      return hosts.isEmpty()
          ? null
          : NameRecords.ofPublicName(
              name,
              Stream.concat(pin.macs().stream(), hosts.keySet().stream().map(Host::mac))
                  .distinct()
                  .toList(),
              hosts.values().stream().flatMap(List::stream).distinct().sorted().toList());
    }
  }

  PublicNames(ResolverPolicy policy, PinTable pins, RecordEmitter emitter) {
    this.pins = pins;
    this.emitter = emitter;
    for (Pin pin : policy.pins()) {
      Name name = pin.publicName();
      if (name != null) {
        names.put(name, new PublicName(name, pin, new LinkedHashMap<>()));
      }
    }
  }

  /** Takes a link's deprecated prefixes, and says whether its hosts need a review. */
  boolean setDeprecated(LinkId link, List<IpPrefix> prefixes) {
    List<IpPrefix> before =
        prefixes.isEmpty() ? deprecated.remove(link) : deprecated.put(link, prefixes);
    return !names.isEmpty() && !prefixes.equals(before == null ? List.of() : before);
  }

  void review(Host host, List<AddressDecision> decisions, String reason) {
    if (names.isEmpty()) {
      return;
    }
    Map<Name, List<IpAddress>> wanted = new HashMap<>();
    Optional.ofNullable(pins.of(host.id))
        .map(Pin::publicName)
        .ifPresent(name -> wanted.put(name, List.of()));
    for (AddressDecision decision : decisions) {
      Name name = nameFor(host, decision);
      if (name != null) {
        List<IpAddress> addresses = wanted.getOrDefault(name, List.of());
        wanted.put(
            name,
            whyNot(decision).isEmpty() ? Lists.with(addresses, decision.address()) : addresses);
      }
    }
    update(host, wanted, reason);
  }

  void remove(Host host, String reason) {
    update(host, Map.of(), reason);
  }

  private void update(Host host, Map<Name, List<IpAddress>> wanted, String reason) {
    for (PublicName each : names.values()) {
      List<IpAddress> addresses = wanted.get(each.name());
      List<IpAddress> before =
          addresses == null ? each.hosts().remove(host) : each.hosts().put(host, addresses);
      if (!Objects.equals(before, addresses)) {
        emitter.markChanged(each.name(), each::records, host, reason);
      }
    }
  }

  /** The public name of the pin that covers the address, whether or not it may go there. */
  @Nullable Name nameFor(Host host, AddressDecision decision) {
    Pin pin = decision.pin() == null ? pins.of(host.id) : decision.pin();
    return pin == null ? null : pin.publicName();
  }

  /** The public name of a host's own pin, or else that of one of its addresses. */
  @Nullable Name nameOf(Host host, List<AddressDecision> decisions) {
    if (names.isEmpty()) {
      return null;
    }
    return Stream.concat(
            Stream.ofNullable(pins.of(host.id)),
            decisions.stream().flatMap(decision -> Stream.ofNullable(decision.pin())))
        .flatMap(pin -> Stream.ofNullable(pin.publicName()))
        .findFirst()
        .orElse(null);
  }

  Stream<Host> hostsOf(Name name) {
    return Stream.ofNullable(names.get(name)).flatMap(found -> found.hosts().keySet().stream());
  }

  /** Why an address is kept out of a public name; empty if it is not. */
  String whyNot(AddressDecision decision) {
    AddressEvidence evidence = decision.confirmed().evidence();
    if (!decision.forward()) {
      return decision.whyNoForward();
    }
    if (!decision.address().isGlobalV6()) {
      return "it is not a global IPv6 address";
    }
    if (decision.pin() == null
        && (evidence.kind() == AddressKind.TEMPORARY || evidence == AddressEvidence.UNDECIDED)) {
      return "it is not known to be stable";
    }
    return IpPrefix.anyContains(
            deprecated.getOrDefault(decision.presence().linkId, List.of()), decision.address())
        ? "its prefix is deprecated"
        : "";
  }
}
