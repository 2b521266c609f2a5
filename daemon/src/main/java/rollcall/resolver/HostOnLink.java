package rollcall.resolver;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import rollcall.report.AgentReport;
import rollcall.report.ClaimSource;
import rollcall.report.ConfirmedAddress;

/** A host on one link, as that link's Agent has reported it. */
final class HostOnLink {
  final LinkId linkId;
  private List<ConfirmedAddress> addresses = List.of();

  /** What this link last reported, so that only a change overrules another link's report. */
  private Map<ClaimSource, String> claims = Map.of();

  /** Silence since the host was last heard here, counted only while it could be heard. */
  private long silence;

  /** Whether it is offline here, so that these are only the addresses that it last had. */
  private boolean gone;

  /** Whether it has stopped answering. It keeps its addresses until it is gone. */
  private boolean absent;

  /** The latest report, until it is applied. It waits if the host changes too often. */
  private AgentReport.@Nullable HostState pendingReport;

  /** The latest report, if its names were ignored because another Agent still has the host. */
  private AgentReport.@Nullable HostState outrankedReport;

  HostOnLink(LinkId linkId) {
    this.linkId = linkId;
  }

  HostOnLink(SavedHost.SavedPresence saved) {
    this(saved.linkId());
    addresses = saved.addresses();
    silence = saved.silence();
    gone = saved.gone();
    absent = saved.absent();
  }

  List<ConfirmedAddress> addresses() {
    return addresses;
  }

  Map<ClaimSource, String> claims() {
    return claims;
  }

  long silence() {
    return silence;
  }

  boolean isGone() {
    return gone;
  }

  boolean isAbsent() {
    return absent;
  }

  /** The claims of the latest report, whether or not they counted. */
  Map<ClaimSource, String> latestClaims() {
    return outrankedReport == null ? claims : outrankedReport.claims();
  }

  void onReport(AgentReport.HostState state) {
    pendingReport = state;
  }

  boolean hasPendingReport() {
    return pendingReport != null;
  }

  AgentReport.@Nullable HostState takePendingReport() {
    AgentReport.HostState state = pendingReport;
    pendingReport = null;
    return state;
  }

  void onClaimsApplied(Map<ClaimSource, String> applied) {
    claims = applied;
    outrankedReport = null;
  }

  void onClaimsOutranked(AgentReport.HostState state) {
    claims = Map.of();
    outrankedReport = state;
  }

  /** The link that outranked it has lost the host. Says whether a report is to be applied again. */
  boolean onNoLongerOutranked() {
    boolean again = pendingReport == null && outrankedReport != null;
    pendingReport = again ? outrankedReport : pendingReport;
    return again;
  }

  void onAddressesChanged(List<ConfirmedAddress> changed) {
    // Only a host that answers gets a new address, and its Agent may say that second.
    absent =
        absent
            && changed.stream()
                .allMatch(
                    seen ->
                        addresses.stream()
                            .anyMatch(known -> known.address().equals(seen.address())));
    addresses = changed;
  }

  void onAlive() {
    silence = 0;
    absent = false;
  }

  void onAbsent() {
    absent = true;
  }

  void onSilent(long millis) {
    silence += millis;
  }

  void onLeft() {
    gone = true;
    pendingReport = null;
  }
}
