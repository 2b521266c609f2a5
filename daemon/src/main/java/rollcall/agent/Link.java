package rollcall.agent;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.report.Evidence;
import rollcall.report.Kind;
import rollcall.report.Order;
import rollcall.report.Report;
import rollcall.report.Sighting;
import rollcall.wire.Frame;

/** One watched link: it takes the link's events, and attends to each station when it is due. */
final class Link {
  /** Stations that wait for a visit after the link comes up get it at this rate a millisecond. */
  private static final int VISITS_A_MILLI = 2;

  /** Lets one probe serve many calls for the same host. */
  private static final long CALL_DELAY = 250;

  private final LinkSettings settings;
  private final Timeline timeline;
  private final Notebook notebook;
  private final Prober prober;
  private final Consumer<Report> reports;
  private final Roster roster = new Roster();
  private final LinkPrefixes prefixes;
  private final Trials trials;
  private final Signs signs;
  private final Sweeper sweeper;
  private final OwnHost self;
  private final Bulletin bulletin;
  private final Consumer<Station> attendant = this::attend;
  private LinkStatus status = LinkStatus.DOWN;

  Link(
      LinkSettings settings,
      Timeline timeline,
      Notebook notebook,
      Prober prober,
      Consumer<Report> reports) {
    this.settings = settings;
    this.timeline = timeline;
    this.notebook = notebook;
    this.prober = prober;
    this.reports = reports;
    bulletin = new Bulletin(settings, timeline, reports);
    prefixes = new LinkPrefixes(settings.prefixes(), timeline, this::prefixesChanged);
    self = new OwnHost(settings.name(), prefixes, reports);
    trials = new Trials(roster, prober, timeline, settings, this::confirmed);
    sweeper = new Sweeper(timeline, settings.sweepInterval(), prober, this::sweep);
    signs = new Signs(this, roster, trials, prober, timeline, settings.probe());
  }

  void update(LinkStatus news) {
    List<IpPrefix> before = prefixes.routable();
    boolean cameUp = news.running() && !status.running();
    status = news;
    prober.update(news);
    for (LinkStatus.OwnAddress own : news.addresses()) {
      Candidate stale = roster.owner(own.address());
      if (stale != null) {
        trials.drop(stale);
      }
    }
    Station formerSelf = roster.station(news.mac());
    if (formerSelf != null) {
      roster.remove(formerSelf);
      self.recall(formerSelf.reported == null ? List.of() : formerSelf.reported.addresses());
    }
    prefixes.update(news);
    self.update(news);
    if (!news.running()) {
      sweeper.stop();
    } else if (cameUp || !before.containsAll(prefixes.routable())) {
      sweeper.restart();
      int turn = 0;
      for (Station station : roster.known()) {
        visitSoon(station, turn++);
      }
    }
  }

  void hear(Frame frame) {
    signs.read(frame);
  }

  void neighbour(IpAddress address, Mac mac) {
    if (isOtherHost(mac)) {
      signs.hint(mac, address, false);
    }
  }

  void dhcpNews(Mac mac, Notebook.Page news) {
    Station station = roster.station(mac);
    if (station != null) {
      roster.secondSign(station);
      station.said = station.said.with(news);
      station.wakeBy(timeline.now());
    }
  }

  /** A DHCPv6 lease goes with whoever has its address: the MAC in a DUID may be another card's. */
  void leased(IpAddress address, Lease lease) {
    Candidate owner = roster.owner(address);
    if (owner != null) {
      Classifier.prove(owner, Evidence.DHCP6);
      dhcpNews(owner.station.mac, Notebook.Page.of(lease));
    } else if (settings.probe() && status.running() && isInside(address)) {
      sweeper.seek(address);
    }
  }

  void obey(Order order) {
    if (order instanceof Order.Resume resume) {
      prefixes.grace(resume.prefixes());
      prefixesChanged();
    } else if (order instanceof Order.Recall recall) {
      recall(recall);
    } else if (order instanceof Order.Recheck recheck) {
      Station station = roster.station(recheck.mac());
      if (station != null) {
        station.candidates.forEach(candidate -> trials.doubt(candidate, timeline.now()));
      }
    } else if (order instanceof Order.Call call) {
      Station station = roster.station(call.mac());
      if (station != null && settings.probe()) {
        station.lastAlive =
            Math.min(station.lastAlive, timeline.now() - Bulletin.ALIVE_PACE + CALL_DELAY);
        station.candidates.forEach(
            candidate -> trials.routine(candidate, timeline.now() + CALL_DELAY));
      }
    } else if (order instanceof Order.Drop drop) {
      notebook.forget(drop.mac());
      Optional.ofNullable(roster.station(drop.mac())).ifPresent(roster::remove);
      if (drop.mac().equals(status.mac())) {
        self.forget();
      }
      // Other Resolvers must hear of it.
      reports.accept(Report.HostState.absent(settings.name(), drop.mac()));
    }
  }

  void remind(Order.Recall recall) {
    Station station = roster.station(recall.mac());
    if (station != null) {
      station.said = new Notebook.Page(recall.claims(), recall.dhcp()).with(station.said);
      station.wakeBy(timeline.now());
    }
  }

  void restate(Consumer<Report> resolver) {
    resolver.accept(new Report.LinkState(settings.name(), prefixes.all()));
    self.restate(resolver);
    roster.known().forEach(station -> bulletin.restate(station, resolver));
  }

  boolean isOtherHost(Mac mac) {
    return mac.isUnicast() && !mac.equals(status.mac());
  }

  boolean isOwn(IpAddress address) {
    return status.owns(address);
  }

  boolean isInside(IpAddress address) {
    return prefixes.contains(address);
  }

  /** The MAC's station, made if need be; null if there is no room. */
  @Nullable Station enrol(Mac mac) {
    Station station = roster.station(mac);
    if (station == null && !roster.isFull()) {
      station = new Station(mac, notebook.about(mac), timeline, attendant);
      roster.admit(station);
      station.wakeBy(timeline.now() + Trials.DAD_MILLIS);
    }
    return station;
  }

  /** A frame has come from a confirmed address. */
  void heard(Candidate source) {
    source.lastSeen = timeline.now();
    source.station.lastHeard = timeline.now();
    bulletin.alive(source.station);
  }

  private void recall(Order.Recall recall) {
    if (recall.mac().equals(status.mac())) {
      self.recall(recall.addresses());
      return;
    }
    Station station = enrol(recall.mac());
    if (station == null) {
      return;
    }
    boolean present = station.contact() != null;
    for (Sighting sighting : recall.addresses()) {
      if (!isOwn(sighting.address())) {
        trials.recall(station, sighting, present);
      }
    }
    // What the Resolver believes, so that any difference is reported.
    station.reported =
        new Report.HostState(
            settings.name(),
            station.mac,
            recall.addresses(),
            recall.claims(),
            recall.dhcp(),
            false);
    remind(recall);
    if (!present) {
      visitSoon(station, roster.known().size());
    }
  }

  private void prefixesChanged() {
    reports.accept(new Report.LinkState(settings.name(), prefixes.all()));
  }

  private void sweep() {
    self.sweep();
    if (settings.probe()) {
      prober.renewNonce();
      prober.callAll(prefixes.routable());
      notebook.leasedAddresses().stream()
          .filter(address -> roster.owner(address) == null && isInside(address))
          .forEach(sweeper::seek);
    }
  }

  private void confirmed(Candidate candidate) {
    Station station = candidate.station;
    Lease lease = notebook.leaseOf(candidate.address);
    if (lease != null) {
      Classifier.prove(candidate, Evidence.DHCP6);
      station.said = Notebook.Page.of(lease).with(station.said);
    }
    boolean first = station.nextVisit == Timeline.NEVER;
    boolean firstRoutable =
        !candidate.address.isLinkLocal()
            && station.candidates.stream()
                    .filter(other -> other.confirmed && !other.address.isLinkLocal())
                    .count()
                == 1;
    if (first || firstRoutable) {
      station.interview().begin(timeline.now(), true);
    }
    if (first) {
      station.lastVisit = timeline.now();
      station.nextVisit = sweeper.firstVisit(station.mac, roster.known().size());
    }
    if (!candidate.didDad() && (first || candidate.address.isLinkLocal())) {
      explore(station);
    }
  }

  /** Looks for the addresses whose DAD was missed. */
  private void explore(Station station) {
    if (!settings.probe()) {
      return;
    }
    IpAddress contact = station.contact();
    for (IpPrefix prefix : prefixes.routable()) {
      if (prefix.length() == 64) {
        trials.guess(station, new IpAddress(prefix.base().high(), station.mac.eui64()));
        if (contact != null && contact.isLinkLocal()) {
          trials.guess(station, new IpAddress(prefix.base().high(), contact.low()));
        }
      }
    }
    inquire(station);
  }

  private void inquire(Station station) {
    if (station.inquiry == null) {
      station.inquiry = new Inquiry(station);
    }
    station.inquiry.begin(timeline.now());
  }

  private void visitSoon(Station station, int turn) {
    station.lastVisit = Timeline.NEVER;
    station.nextVisit = timeline.now() + turn / VISITS_A_MILLI;
    station.wakeBy(station.nextVisit);
  }

  /** A station's share of a sweep. Silence counts only between two visits with the link up. */
  private void visit(Station station) {
    long now = timeline.now();
    boolean silent = station.lastVisit != Timeline.NEVER && station.lastHeard < station.lastVisit;
    if (silent) {
      reports.accept(new Report.Silent(settings.name(), station.mac, now - station.lastVisit));
    }
    station.nextVisit =
        station.lastVisit == Timeline.NEVER
            ? sweeper.firstVisit(station.mac, roster.known().size())
            : sweeper.nextVisit();
    station.lastVisit = now;
    if (settings.probe()) {
      station.candidates.forEach(candidate -> trials.routine(candidate, now));
    }
    if (!silent) {
      station.interview().begin(now, false);
      if (lacksEvidence(station)) {
        explore(station);
      }
    }
  }

  private boolean lacksEvidence(Station station) {
    return prefixes.routable().stream()
        .anyMatch(
            prefix ->
                station.candidates.stream()
                    .noneMatch(
                        known ->
                            known.evidence.kind() == Kind.STABLE
                                && prefix.contains(known.address)));
  }

  /** Does all that is due for a station, reports what has changed, and sets its timer. */
  private void attend(Station station) {
    long now = timeline.now();
    if (status.running()) {
      work(station, now);
    } else {
      // Nothing can be learnt now, and the visit when the link is back starts it all afresh.
      station.candidates.forEach(trials::abandon);
    }
    bulletin.state(station);
    if (station.candidates.isEmpty()) {
      roster.remove(station);
      if (!station.said.claims().isEmpty()) {
        notebook.overhear(station.mac, station.said);
      }
    } else if (status.running()) {
      long next =
          Math.min(
              station.nextVisit,
              station.interview == null ? Timeline.NEVER : station.interview.due());
      next = Math.min(next, station.inquiry == null ? Timeline.NEVER : station.inquiry.due());
      for (Candidate candidate : station.candidates) {
        next = Math.min(next, candidate.due());
      }
      station.wakeBy(next);
    }
  }

  private void work(Station station, long now) {
    if (station.nextVisit <= now) {
      visit(station);
    }
    for (Candidate candidate : station.candidates) {
      if (candidate.due() <= now && station.candidates.contains(candidate)) {
        trials.step(candidate);
      }
    }
    if (station.nextVisit == Timeline.NEVER) {
      return;
    }
    Classifier.judge(station);
    Prober allowed = settings.probe() ? prober : null;
    if (station.candidates.stream().anyMatch(Bulletin::isHeldBack)
        && (station.inquiry == null || !station.inquiry.covers(station.candidates))) {
      inquire(station);
    }
    if (station.inquiry != null && station.inquiry.due() <= now) {
      station.inquiry.step(now, allowed, prefixes.routable());
    }
    if (station.interview != null && station.interview.due() <= now) {
      station.interview.step(now, allowed);
    }
  }
}
