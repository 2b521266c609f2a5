package rollcall.agent;

import static java.util.Objects.requireNonNull;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.report.Evidence;
import rollcall.report.Sighting;

/**
 * Decides whose addresses are real. An address is confirmed when its DAD, if one was seen, has
 * passed undefended and its MAC has answered for it. Where nothing may be sent, the DAD alone or
 * the host's own word does.
 */
final class Trials {
  /** RFC 4861's RETRANS_TIMER, after which an undefended address is the host's, and a little. */
  static final long DAD_MILLIS = 1010;

  /** Time for a host that is back on the link to get its addresses again. */
  private static final long REJOIN_MILLIS = 3000;

  private static final int MISSES_ALLOWED = 3;

  private final Roster roster;
  private final Prober prober;
  private final Timeline timeline;
  private final LinkSettings settings;
  private final Consumer<Candidate> onConfirmed;

  Trials(
      Roster roster,
      Prober prober,
      Timeline timeline,
      LinkSettings settings,
      Consumer<Candidate> onConfirmed) {
    this.roster = roster;
    this.prober = prober;
    this.timeline = timeline;
    this.settings = settings;
    this.onConfirmed = onConfirmed;
  }

  /** The station has asked whether the address is free. */
  void dad(Station station, IpAddress address) {
    Candidate rival = roster.inDad(address);
    if (rival != null && !rival.station.mac.equals(station.mac)) {
      // RFC 4862, section 5.4.3: the earlier one hears this and gives the address up.
      drop(rival);
    }
    Candidate candidate = station.find(address);
    if (candidate == null) {
      candidate = roster.add(station, address, timeline.now());
    }
    roster.beginDad(candidate, timeline.now());
    Classifier.sawDad(candidate);
    candidate.begin(Candidate.Trial.SIGN, timeline.now() + DAD_MILLIS);
  }

  /** A MAC has advertised the address, which fails anyone else's DAD for it. */
  void advertised(Mac sender, IpAddress address) {
    Candidate asking = roster.inDad(address);
    if (asking != null && !asking.station.mac.equals(sender) && isInDad(asking)) {
      drop(asking);
    }
    Candidate owner = roster.owner(address);
    if (owner != null && !owner.station.mac.equals(sender) && isInDad(owner)) {
      doubt(owner, owner.due());
    }
  }

  /**
   * Something suggests that the station has the address.
   *
   * @param firsthand whether the station itself says so, in a way that cannot have been routed
   * @return null if the hint is not worth following
   */
  @Nullable Candidate hint(Station station, IpAddress address, boolean firsthand) {
    Candidate candidate = station.find(address);
    if (candidate == null) {
      if (roster.owner(address) != null || !(firsthand || settings.probe())) {
        return null;
      }
      candidate = roster.add(station, address, timeline.now());
      candidate.begin(Candidate.Trial.SIGN, timeline.now());
    }
    if (firsthand && !settings.probe() && !isInDad(candidate)) {
      pass(candidate);
    }
    return candidate;
  }

  void guess(Station station, IpAddress address) {
    if (station.find(address) == null
        && roster.owner(address) == null
        && station.candidates.size() < Roster.ADDRESS_LIMIT) {
      roster.add(station, address, timeline.now()).begin(Candidate.Trial.GUESS, timeline.now());
    }
  }

  /** A DHCPv6 server has given the station the address. The host may take its time to use it. */
  void leased(Station station, IpAddress address) {
    Candidate candidate = station.find(address);
    if (candidate == null && roster.owner(address) == null) {
      candidate = roster.add(station, address, timeline.now());
      candidate.begin(Candidate.Trial.SIGN, timeline.now() + DAD_MILLIS);
    }
    if (candidate != null) {
      Classifier.prove(candidate, Evidence.DHCP6);
      station.wakeBy(timeline.now());
    }
  }

  /**
   * Takes an address that was confirmed in an earlier run.
   *
   * @param present whether the host is known to be here, so that it can be asked at once
   */
  void recall(Station station, Sighting sighting, boolean present) {
    if (roster.owner(sighting.address()) != null) {
      return;
    }
    Candidate candidate = station.find(sighting.address());
    if (candidate == null) {
      candidate = roster.add(station, sighting.address(), timeline.now());
    }
    candidate.evidence = sighting.evidence();
    candidate.settled = true;
    candidate.reported = true;
    roster.confirm(candidate);
    if (present && settings.probe()) {
      doubt(candidate, timeline.now());
    }
  }

  /** Ends the address's trial without a verdict against a confirmed one. */
  void abandon(Candidate candidate) {
    candidate.hearing = null;
    if (!candidate.confirmed) {
      roster.remove(candidate);
    }
  }

  /** The station has answered a solicitation for the address. */
  void answered(Candidate candidate) {
    Candidate.Hearing hearing = candidate.hearing;
    boolean asked = hearing != null && hearing.steps > 0;
    if (hearing != null && (asked || candidate.confirmed)) {
      prober.refund(hearing.paid);
      hearing.paid = 0;
    }
    if (asked || candidate.confirmed) {
      pass(candidate);
    }
  }

  /** The address is asked for, with no suspicion, at the given moment. */
  void routine(Candidate candidate, long at) {
    if (candidate.confirmed && candidate.hearing == null) {
      candidate.begin(Candidate.Trial.ROUTINE, at);
    }
  }

  /** The address goes unless it answers, starting at the given moment. */
  void doubt(Candidate candidate, long at) {
    if (candidate.confirmed && !candidate.isOn(Candidate.Trial.DOUBT)) {
      candidate.begin(Candidate.Trial.DOUBT, at == Timeline.NEVER ? timeline.now() : at);
    }
  }

  /** Takes the step of a trial that is due. */
  void step(Candidate candidate) {
    Candidate.Hearing hearing = requireNonNull(candidate.hearing);
    if (hearing.steps == hearing.trial.probes()) {
      fail(candidate, hearing);
    } else if (!settings.probe() && hearing.trial == Candidate.Trial.SIGN && candidate.didDad()) {
      pass(candidate);
    } else {
      probe(candidate, hearing);
    }
  }

  private void probe(Candidate candidate, Candidate.Hearing hearing) {
    boolean free = candidate.confirmed || hearing.trial == Candidate.Trial.GUESS;
    if (settings.probe() && (free || prober.afford(candidate.station.secondSign))) {
      hearing.paid += free ? 0 : 1;
      prober.solicit(candidate.station.mac, candidate.address);
    }
    long wait = hearing.trial.waitAfter(hearing.steps++);
    boolean routine = hearing.trial == Candidate.Trial.ROUTINE;
    hearing.due =
        timeline.now() + (routine ? Math.min(wait, settings.sweepInterval().toMillis() / 4) : wait);
  }

  private boolean isInDad(Candidate candidate) {
    return timeline.now() < candidate.lastDad + DAD_MILLIS;
  }

  private void pass(Candidate candidate) {
    boolean afterDad = candidate.isOn(Candidate.Trial.SIGN) && candidate.didDad();
    if (isInDad(candidate)) {
      return;
    }
    Candidate owner = roster.owner(candidate.address);
    if (owner != null && !candidate.confirmed) {
      challenge(owner, candidate);
      return;
    }
    candidate.hearing = null;
    candidate.misses = 0;
    candidate.lastSeen = timeline.now();
    candidate.station.lastHeard = timeline.now();
    candidate.station.wakeBy(timeline.now());
    if (candidate.challenger != null) {
      drop(candidate.challenger);
      candidate.challenger = null;
    }
    if (afterDad && candidate.address.isLinkLocal()) {
      rejoined(candidate);
    }
    if (!candidate.confirmed) {
      roster.confirm(candidate);
      onConfirmed.accept(candidate);
    } else if (afterDad) {
      Classifier.passedDadAgain(candidate);
    }
  }

  /**
   * An address moves only after the newcomer's DAD and the owner's silence: a proxy has neither.
   */
  private void challenge(Candidate owner, Candidate newcomer) {
    if (!newcomer.didDad()) {
      drop(newcomer);
    } else if (settings.probe()) {
      if (owner.challenger != null && !owner.challenger.equals(newcomer)) {
        drop(owner.challenger);
      }
      // It lapses if the owner is dropped by other means and nothing hands the address over.
      newcomer.begin(Candidate.Trial.SIGN, timeline.now() + 2 * REJOIN_MILLIS);
      owner.challenger = newcomer;
      doubt(owner, timeline.now());
    } else {
      drop(owner);
      pass(newcomer);
    }
  }

  private void rejoined(Candidate linkLocal) {
    Station station = linkLocal.station;
    if (station.asked || station.interview != null) {
      station.interview().rejoined();
    }
    for (Candidate other : station.candidates) {
      if (settings.probe()
          && other.lastDad < linkLocal.lastDad - DAD_MILLIS
          && other.firstSeen < linkLocal.lastDad) {
        doubt(other, timeline.now() + REJOIN_MILLIS);
      }
    }
  }

  private void fail(Candidate candidate, Candidate.Hearing hearing) {
    candidate.hearing = null;
    boolean hostAnswers = candidate.station.lastHeard >= hearing.start;
    if (!candidate.confirmed) {
      drop(candidate);
    } else if (hearing.trial == Candidate.Trial.DOUBT
        || (hostAnswers && ++candidate.misses >= MISSES_ALLOWED)) {
      drop(candidate);
      Classifier.died(candidate);
      if (candidate.station.inquiry != null) {
        candidate.station.inquiry.forgetGroupOf(candidate.address);
      }
      Candidate heir = candidate.challenger;
      if (heir != null && heir.station.candidates.contains(heir)) {
        pass(heir);
      }
    } else if (!hostAnswers) {
      candidate.misses = 0;
    }
  }

  void drop(Candidate candidate) {
    if (candidate.station.candidates.contains(candidate)) {
      roster.remove(candidate);
      candidate.station.wakeBy(timeline.now());
    }
  }
}
