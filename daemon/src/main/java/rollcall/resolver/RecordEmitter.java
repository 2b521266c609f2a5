package rollcall.resolver;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xbill.DNS.Name;
import rollcall.base.Text;
import rollcall.loop.Timeline;
import rollcall.net.DomainNames;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.records.DnsOutcome;
import rollcall.records.NameRecords;
import rollcall.records.RecordSink;
import rollcall.records.WriteAheadEntry;
import rollcall.report.AddressKind;
import rollcall.report.ClaimSource;
import rollcall.report.ConfirmedAddress;

/**
 * Turns changed assignments into records for the sinks, and logs one line for each record that
 * comes or goes.
 */
final class RecordEmitter {
  private static final Logger LOG = LoggerFactory.getLogger(Resolver.class);

  private record ZoneLabel(Name zone, HostLabel label) {}

  private record Cause(Host host, String reason) {}

  private record PublicChange(Supplier<@Nullable NameRecords> records, Cause cause) {}

  private final List<RecordSink> sinks;
  private final Function<Name, ZoneNameHolders> zones;
  private final Map<Name, NameRecords> emitted = DomainNames.newMap();
  private Map<ZoneLabel, Cause> changed = new LinkedHashMap<>();
  private final Map<Name, PublicChange> changedPublic = new LinkedHashMap<>();

  RecordEmitter(List<RecordSink> sinks, Function<Name, ZoneNameHolders> zones) {
    this.sinks = sinks;
    this.zones = zones;
  }

  /**
   * The entry for the assignment's present name may have changed. The first reason given stands.
   */
  void markChanged(NameAssignment assignment, String reason) {
    changed.putIfAbsent(
        new ZoneLabel(assignment.zone, assignment.label()), new Cause(assignment.host, reason));
  }

  /** A public name's entry may have changed. The records are null once the name is free. */
  void markChanged(Name name, Supplier<@Nullable NameRecords> records, Host host, String reason) {
    changedPublic.putIfAbsent(name, new PublicChange(records, new Cause(host, reason)));
  }

  void findFormerName(Host host, List<IpAddress> addresses) {
    sinks.forEach(sink -> sink.findFormerName(host.mac(), addresses));
  }

  void onAdminChange(WriteAheadEntry.AdminChange change) {
    sinks.forEach(sink -> sink.onAdminChange(change));
  }

  Stream<NameRecords> entries() {
    return emitted.values().stream();
  }

  /** What a sink knows against an address's being in DNS under its name. */
  Optional<DnsOutcome> outcomeOf(Name name, IpAddress address) {
    return sinks.stream().flatMap(sink -> sink.outcomeOf(name, address).stream()).findFirst();
  }

  /** Hands out what has changed, and says whether that was anything. */
  boolean flush(Predicate<Host> logged, long now) {
    boolean any = false;
    for (Map.Entry<ZoneLabel, Cause> change : changed.entrySet()) {
      ZoneLabel zoneLabel = change.getKey();
      Name name = zoneLabel.label().in(zoneLabel.zone());
      NameRecords before = emitted.get(name);
      List<NameAssignment> assignments = zones.apply(zoneLabel.zone()).holders(zoneLabel.label());
      NameRecords after =
          assignments.isEmpty()
              ? null
              : recordsOf(before == null ? name : before.name(), assignments);
      any |= replace(name, before, after, change.getValue(), logged, now);
    }
    for (Map.Entry<Name, PublicChange> change : changedPublic.entrySet()) {
      Name name = change.getKey();
      any |=
          replace(
              name,
              emitted.get(name),
              change.getValue().records().get(),
              change.getValue().cause(),
              logged,
              now);
    }
    changedPublic.clear();
    // Clearing costs as much as the largest change ever did.
    changed = changed.isEmpty() ? changed : new LinkedHashMap<>();
    return any;
  }

  private boolean replace(
      Name name,
      @Nullable NameRecords before,
      @Nullable NameRecords after,
      Cause cause,
      Predicate<Host> logged,
      long now) {
    if (Objects.equals(before, after)) {
      return false;
    }
    if (after != null) {
      emitted.put(name, after);
      emit(before, after, cause.host(), now);
    } else if (before != null) {
      emitted.remove(name);
      sinks.forEach(sink -> sink.remove(before.name()));
    }
    if (logged.test(cause.host()) && LOG.isInfoEnabled()) {
      log("removed", before, after, cause);
      log("added", after, before, cause);
    }
    return true;
  }

  /**
   * Logs the names that a host had in the state file and has no more, and says whether its names
   * differ.
   */
  static boolean logLost(SavedHost saved, Host host, String reason) {
    List<Name> before =
        saved.assignments().stream().map(held -> held.label().in(held.zone())).toList();
    List<Name> after = host.assignments().stream().map(NameAssignment::name).toList();
    List<IpAddress> addresses =
        saved.presences().stream()
            .filter(presence -> !presence.gone())
            .flatMap(presence -> presence.addresses().stream())
            .filter(
                seen ->
                    seen.evidence().kind() == AddressKind.STABLE
                        || seen.evidence().kind() == AddressKind.UNKNOWN)
            .map(ConfirmedAddress::address)
            .toList();
    before.stream()
        .filter(name -> !after.contains(name))
        .forEach(
            name ->
                addresses.forEach(
                    address ->
                        log("removed", name, address, host.mac(), "-", new Cause(host, reason))));
    return !before.containsAll(after);
  }

  private void emit(@Nullable NameRecords before, NameRecords after, Host host, long now) {
    if (host.newAddressSeenAt() != Timeline.NEVER
        && after.owners().contains(host.mac())
        && !(before == null ? List.<IpAddress>of() : before.addresses())
            .containsAll(after.addresses())) {
      sinks.forEach(sink -> sink.put(after, now - host.newAddressSeenAt()));
      host.onNewAddressEmitted();
    } else {
      sinks.forEach(sink -> sink.put(after));
    }
  }

  private static NameRecords recordsOf(Name name, List<NameAssignment> assignments) {
    NameAssignment first = assignments.get(0);
    if (assignments.size() == 1) {
      return new NameRecords(
          name,
          List.of(first.host.mac()),
          first.requested().source(),
          first.addresses(),
          first.pointers(),
          first.host.dhcp(),
          first.leased(),
          claimOf(first),
          wantedBy(first),
          first.linkLocalPointers());
    }
    return new NameRecords(
        name,
        assignments.stream().map(assignment -> assignment.host.mac()).distinct().toList(),
        first.requested().source(),
        assignments.stream()
            .flatMap(assignment -> assignment.addresses().stream())
            .distinct()
            .toList(),
        assignments.stream()
            .flatMap(assignment -> assignment.pointers().stream())
            .distinct()
            .toList(),
        first.host.dhcp(),
        assignments.stream()
            .flatMap(assignment -> assignment.leased().stream())
            .distinct()
            .toList(),
        claimOf(first),
        wantedBy(first),
        assignments.stream()
            .flatMap(assignment -> assignment.linkLocalPointers().stream())
            .distinct()
            .toList());
  }

  private static @Nullable String claimOf(NameAssignment assignment) {
    Map<ClaimSource, String> claims = assignment.host.claims();
    String sent =
        claims.containsKey(ClaimSource.LEASE4)
            ? claims.get(ClaimSource.LEASE4)
            : claims.get(ClaimSource.DHCP4);
    return sent == null ? assignment.requested().claimed() : sent;
  }

  private static @Nullable HostLabel wantedBy(NameAssignment assignment) {
    return assignment.isWaiting() ? assignment.requested().label() : null;
  }

  private static void log(
      String verb, @Nullable NameRecords in, @Nullable NameRecords notIn, Cause cause) {
    if (in == null) {
      return;
    }

    Mac mac = in.owners().contains(cause.host().mac()) ? cause.host().mac() : in.owners().get(0);
    for (IpAddress address : in.addresses()) {
      if (notIn == null || !notIn.addresses().contains(address)) {
        log(verb, in.name(), address, mac, Text.spelling(in.source()), cause);
      }
    }
  }

  private static void log(
      String verb, Name name, IpAddress address, Mac mac, String source, Cause cause) {
    StringJoiner links = new StringJoiner(",").setEmptyValue("-");
    for (HostOnLink presence : cause.host().presences()) {
      links.add(presence.linkId.spelling());
    }
    // Joined here, as filling in a pattern would be a tenth of the Resolver's work on a new host.
    LOG.info(
        verb
            + " name="
            + name.toString(true)
            + " address="
            + address
            + " mac="
            + mac
            + " link="
            + links
            + " source="
            + source
            + " reason=\""
            + cause.reason()
            + "\"");
  }
}
