package rollcall.resolver;

import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.records.DnsOutcome;
import rollcall.report.AddressEvidence;
import rollcall.report.AddressKind;

/** A host as commands show it. Its name is that of its main assignment; null if it has none. */
public record HostView(
    @Nullable Name name,
    @Nullable String claimed,
    @Nullable NameSource source,
    Mac mac,
    boolean online,
    Instant firstSeen,
    Instant lastSeen,
    String reason,
    List<AddressView> addresses) {

  /**
   * One of its addresses.
   *
   * @param name the name that has its AAAA, or null if it is not published
   */
  public record AddressView(
      IpAddress address, AddressKind kind, @Nullable Name name, LinkId linkId, String reason) {}

  static Optional<NameAssignment> mainAssignment(Host host) {
    return host.assignments().stream()
        .min(
            Comparator.comparing((NameAssignment each) -> each.addresses().isEmpty())
                .thenComparing(each -> each.addressPin != null)
                .thenComparing(each -> each.idleSince() != Timeline.NEVER));
  }

  static HostView of(
      Host host,
      List<AddressDecision> decisions,
      ResolverPolicy policy,
      Timeline timeline,
      BiFunction<Name, IpAddress, Optional<DnsOutcome>> inDns) {
    NameAssignment assignment = mainAssignment(host).orElse(null);
    String claimed =
        assignment != null && assignment.requested().claimed() != null
            ? assignment.requested().claimed()
            : host.claims().entrySet().stream()
                .min(Map.Entry.comparingByKey())
                .map(Map.Entry::getValue)
                .orElse(null);
    return new HostView(
        assignment == null ? null : assignment.name(),
        claimed,
        assignment == null ? null : assignment.requested().source(),
        host.mac,
        host.isOnline(),
        MomentOrDate.date(host.firstSeen, timeline),
        MomentOrDate.date(host.lastSeen(), timeline),
        assignment == null ? whyNameless(host, policy) : why(assignment),
        decisions.stream()
            .map(decision -> view(host, decision, inDns))
            .sorted(Comparator.comparing(AddressView::address))
            .toList());
  }

  private static AddressView view(
      Host host,
      AddressDecision decision,
      BiFunction<Name, IpAddress, Optional<DnsOutcome>> inDns) {
    Optional<NameAssignment> assignment =
        Optional.ofNullable(decision.assignmentIn(host)).filter(found -> decision.forward());
    Optional<DnsOutcome> dns =
        assignment.flatMap(found -> inDns.apply(found.name(), decision.address()));
    String outcome =
        assignment
            .map(
                found ->
                    dns.map(DnsOutcome::text)
                        .orElseGet(() -> "published as " + found.name().toString(true)))
            .orElse(
                "not published: "
                    + (decision.forward() ? "the host has no name" : decision.whyNoForward()));
    AddressEvidence evidence = decision.confirmed().evidence();
    return new AddressView(
        decision.address(),
        evidence.kind(),
        assignment
            .filter(found -> dns.map(DnsOutcome::published).orElse(true))
            .map(NameAssignment::name)
            .orElse(null),
        decision.presence().linkId,
        evidence.reason() + "; " + outcome);
  }

  private static String whyNameless(Host host, ResolverPolicy policy) {
    if (policy.pinnedOnly()) {
      return "it has no pin, and pinned_only is on";
    }
    return host.nameDiscoveryDone()
        ? "it gave no usable name, and nameless is \"skip\""
        : "it is still being asked for its name";
  }

  private static String why(NameAssignment assignment) {
    String origin =
        switch (assignment.requested().source()) {
          case PINNED -> "pinned by the admin";
          case DHCP -> "the name that it gave to DHCP";
          case NODE_INFO -> "its answer to a Node Information query";
          case MDNS -> "the name that it uses in mDNS";
          case LLMNR -> "the name that it uses in LLMNR";
          case SELF -> "this machine's host name";
          case DNS -> "taken back from the zone";
          case GENERATED ->
              assignment.host.claims().isEmpty() ? "it gave no name" : "it gave no usable name";
        };
    if (!assignment.isWaiting()) {
      return origin;
    }
    return origin
        + "; "
        + assignment.requested().label()
        + (assignment.isTakenInDns(assignment.requested().label())
            ? " is taken in DNS"
            : " went to another host");
  }
}
