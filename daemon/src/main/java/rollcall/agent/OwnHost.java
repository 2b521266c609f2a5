package rollcall.agent;

import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import rollcall.net.DhcpClient;
import rollcall.report.Evidence;
import rollcall.report.Report;
import rollcall.report.Sighting;
import rollcall.report.Voice;

/** Reports this machine as a host on a link, from what the kernel says. */
final class OwnHost {
  private final String link;
  private final LinkPrefixes prefixes;
  private final Consumer<Report> reports;
  private LinkStatus lastRunning = LinkStatus.DOWN;
  private List<Sighting> addresses = List.of();
  private Report.@Nullable HostState reported;

  OwnHost(String link, LinkPrefixes prefixes, Consumer<Report> reports) {
    this.link = link;
    this.prefixes = prefixes;
    this.reports = reports;
  }

  void update(LinkStatus status) {
    if (status.running()) {
      if (reported != null && !reported.mac().equals(status.mac())) {
        reports.accept(Report.HostState.absent(link, reported.mac()));
      }
      lastRunning = status;
      review();
    }
  }

  /** Takes the addresses of an earlier run, which stay for as long as their prefixes have grace. */
  void recall(List<Sighting> earlier) {
    addresses = earlier;
    reported = null;
    review();
  }

  /** Reports afresh at the next sweep. */
  void forget() {
    reported = null;
  }

  void restate(Consumer<Report> resolver) {
    if (reported != null) {
      resolver.accept(reported);
    }
  }

  void sweep() {
    review();
    if (reported != null) {
      reports.accept(new Report.Alive(link, reported.mac()));
    }
  }

  void review() {
    if (!lastRunning.mac().isUnicast()) {
      return;
    }
    Stream<Sighting> kept =
        addresses.stream()
            .filter(old -> prefixes.isGraced(old.address()) && !lastRunning.owns(old.address()));
    addresses =
        Stream.concat(lastRunning.addresses().stream().map(OwnHost::sighting), kept)
            .limit(Roster.ADDRESS_LIMIT)
            .toList();
    Report.HostState state =
        new Report.HostState(
            link,
            lastRunning.mac(),
            addresses,
            Voice.SELF.add(Map.of(), lastRunning.hostName()),
            DhcpClient.UNKNOWN,
            true);
    if (!state.equals(reported)) {
      reported = state;
      reports.accept(state);
    }
  }

  private static Sighting sighting(LinkStatus.OwnAddress own) {
    if (own.address().isLinkLocal()) {
      return new Sighting(own.address(), Evidence.LINK_LOCAL);
    }
    return new Sighting(own.address(), own.temporary() ? Evidence.OWN_TEMPORARY : Evidence.OWN);
  }
}
