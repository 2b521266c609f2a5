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
import rollcall.net.HostId;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.records.DnsOutcome;
import rollcall.report.AddressEvidence;
import rollcall.report.AddressKind;
import rollcall.report.ClaimSource;

/** A host as commands show it. Its name is that of its main assignment; null if it has none. */
public record HostView(
    @Nullable Name name,
    @Nullable String claimed,
    @Nullable NameSource source,
    HostId id,
    boolean online,
    boolean present,
    Instant firstSeen,
    Instant lastSeen,
    String reason,
    List<AddressView> addresses,
    @Nullable String model,
    @Nullable Name publicName) {

  /**
   * One of its addresses.
   *
   * @param name the name that has its AAAA or A, or null if it is not published
   * @param own whether the host has it now, as the events say: it has not gone offline, and is no
   *     proxy for it
   */
  public record AddressView(
      IpAddress address,
      AddressKind kind,
      @Nullable Name name,
      LinkId linkId,
      String reason,
      boolean own) {}

  /** Its MAC, which further machines share with the first. */
  public Mac mac() {
    return id.mac();
  }

  static Optional<NameAssignment> mainAssignment(Host host) {
    if (host.assignments().size() == 1) {
      return Optional.of(host.assignments().get(0));
    }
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
      NameAllocator allocator,
      PublicNames publicNames,
      Timeline timeline,
      BiFunction<Name, IpAddress, Optional<DnsOutcome>> inDns) {
    NameAssignment assignment = mainAssignment(host).orElse(null);
    String claimed =
        assignment != null && assignment.requested().claimed() != null
            ? assignment.requested().claimed()
            : host.claims().entrySet().stream()
                .filter(claim -> claim.getKey() != ClaimSource.MODEL)
                .min(Map.Entry.comparingByKey())
                .map(Map.Entry::getValue)
                .orElse(null);
    return new HostView(
        assignment == null ? null : assignment.name(),
        claimed,
        assignment == null ? null : assignment.requested().source(),
        host.id,
        host.isOnline(),
        host.isPresent(),
        MomentOrDate.date(host.firstSeen, timeline),
        MomentOrDate.date(host.lastSeen(), timeline),
        assignment == null
            ? NameReasons.whyNameless(host, policy, allocator)
            : NameReasons.why(assignment, allocator),
        decisions.stream()
            .map(decision -> view(host, decision, publicNames, inDns))
            .sorted(Comparator.comparing(AddressView::address))
            .toList(),
        host.claims().get(ClaimSource.MODEL),
        publicNames.nameOf(host, decisions));
  }

  private static AddressView view(
      Host host,
      AddressDecision decision,
      PublicNames publicNames,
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
        evidence.reason() + "; " + outcome + publicOutcome(host, decision, publicNames, inDns),
        !decision.presence().isGone() && evidence.isOwn());
  }

  private static String publicOutcome(
      Host host,
      AddressDecision decision,
      PublicNames publicNames,
      BiFunction<Name, IpAddress, Optional<DnsOutcome>> inDns) {
    Name name = publicNames.nameFor(host, decision);
    if (name == null || !decision.forward()) {
      return "";
    }
    String whyNot = publicNames.whyNot(decision);
    return "; public name: "
        + (whyNot.isEmpty()
            ? inDns
                .apply(name, decision.address())
                .map(DnsOutcome::text)
                .orElse("published as " + name.toString(true))
            : "not published, as " + whyNot);
  }
}
