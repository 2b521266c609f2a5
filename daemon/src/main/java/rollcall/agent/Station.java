package rollcall.agent;

import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.report.Report;
import rollcall.report.Voice;

/** A MAC on one link, and what is known of it there. */
final class Station implements Runnable {
  final Mac mac;
  List<Candidate> candidates = List.of();
  private final Timeline.Timer timer;
  private final Consumer<Station> attend;

  Notebook.Page said;

  /** Whether it has shown more life than DAD for one address, which is all that a flood shows. */
  boolean secondSign;

  boolean router;
  long lastHeard = Timeline.LONG_AGO;
  long lastAlive = Timeline.LONG_AGO;
  long lastVisit = Timeline.NEVER;
  long nextVisit = Timeline.NEVER;

  /** Whether it has had its time to give a name. */
  boolean asked;

  /** There only while it holds something, so that strangers and quiet hosts stay small. */
  @Nullable Interview interview;

  @Nullable Inquiry inquiry;
  Report.@Nullable HostState reported;

  Station(Mac mac, Notebook.Page said, Timeline timeline, Consumer<Station> attend) {
    this.mac = mac;
    this.said = said;
    this.attend = attend;
    this.timer = timeline.timer(this);
  }

  /** Its timer's action, which as a lambda would be one more object for each host. */
  @Override
  public void run() {
    attend.accept(this);
  }

  Interview interview() {
    if (interview == null) {
      interview = new Interview(this);
    }
    return interview;
  }

  void wakeBy(long moment) {
    timer.setBy(moment);
  }

  void sleep() {
    timer.set(Timeline.NEVER);
  }

  @Nullable Candidate find(IpAddress address) {
    for (Candidate candidate : candidates) {
      if (candidate.address.equals(address)) {
        return candidate;
      }
    }
    return null;
  }

  /** The confirmed address to put questions to: the link-local one if there is one. */
  @Nullable IpAddress contact() {
    IpAddress contact = null;
    for (Candidate candidate : candidates) {
      if (candidate.confirmed && (contact == null || candidate.address.isLinkLocal())) {
        contact = candidate.address;
      }
    }
    return contact;
  }

  /** Whether one of its link-local addresses has this address's interface id. */
  boolean sharesLinkLocalId(IpAddress address) {
    for (Candidate candidate : candidates) {
      if (candidate.address.isLinkLocal() && candidate.address.low() == address.low()) {
        return true;
      }
    }
    return false;
  }

  void claim(Voice voice, String name) {
    said = new Notebook.Page(voice.add(said.claims(), name), said.client());
  }
}
