package rollcall.agent;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import rollcall.loop.Timeline;
import rollcall.report.Evidence;
import rollcall.report.Kind;
import rollcall.report.Report;
import rollcall.report.Sighting;

/** Reports what changes about a link's stations. */
final class Bulletin {
  static final long ALIVE_PACE = 1000;

  private final LinkSettings settings;
  private final Timeline timeline;
  private final Consumer<Report> reports;

  Bulletin(LinkSettings settings, Timeline timeline, Consumer<Report> reports) {
    this.settings = settings;
    this.timeline = timeline;
    this.reports = reports;
  }

  /** Whether an address waits for evidence of its kind before it is reported. */
  static boolean isHeldBack(Candidate candidate) {
    return candidate.confirmed && !candidate.settled && candidate.evidence == Evidence.NONE;
  }

  void state(Station station) {
    if (station.nextVisit == Timeline.NEVER && station.reported == null) {
      return;
    }
    List<Sighting> addresses = new ArrayList<>();
    long firstSign = Timeline.NEVER;
    for (Candidate candidate : station.candidates) {
      if (candidate.confirmed && !isHeldBack(candidate)) {
        addresses.add(new Sighting(candidate.address, candidate.evidence));
        if (!candidate.reported
            && !candidate.address.isLinkLocal()
            && candidate.evidence.kind() != Kind.TEMPORARY) {
          firstSign = Math.min(firstSign, candidate.firstSeen);
        }
        candidate.reported = true;
      }
    }
    if (firstSign != Timeline.NEVER) {
      reports.accept(new Report.Found(settings.name(), station.mac, timeline.now() - firstSign));
    }
    Report.HostState state =
        new Report.HostState(
            settings.name(),
            station.mac,
            List.copyOf(addresses),
            station.said.claims(),
            station.said.client(),
            station.asked);
    if (station.reported == null ? !addresses.isEmpty() : !state.equals(station.reported)) {
      station.reported = addresses.isEmpty() ? null : state;
      reports.accept(state);
    }
    alive(station);
  }

  void alive(Station station) {
    if (station.reported != null
        && station.lastHeard
            >= station.lastAlive + Math.min(ALIVE_PACE, settings.sweepInterval().toMillis() / 2)) {
      station.lastAlive = station.lastHeard;
      reports.accept(new Report.Alive(settings.name(), station.mac));
    }
  }

  /** Says again what was last said of a station, to a Resolver that has just connected. */
  void restate(Station station, Consumer<Report> resolver) {
    if (station.reported != null) {
      resolver.accept(station.reported);
      if (timeline.now() - station.lastHeard <= settings.sweepInterval().toMillis()) {
        resolver.accept(new Report.Alive(settings.name(), station.mac));
      }
    }
  }
}
