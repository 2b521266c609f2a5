package rollcall.resolver;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import rollcall.report.Report;
import rollcall.report.Sighting;
import rollcall.report.Voice;

/** A host on one link. */
final class Presence {
  final Place place;
  List<Sighting> addresses = List.of();

  /** What this link last reported, so that only a change overrules another link's report. */
  Map<Voice, String> claims = Map.of();

  /** Silence since the host was last heard here, counted only while it could be heard. */
  long silence;

  /** Whether the silence has grown so long that the addresses are only a memory. */
  boolean gone;

  /** The latest report, if it is being held back because the host changes too often. */
  Report.@Nullable HostState deferred;

  /** The latest report, if its names were passed over because another Agent still has the host. */
  Report.@Nullable HostState unheeded;

  Presence(Place place) {
    this.place = place;
  }
}
