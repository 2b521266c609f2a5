package rollcall.agent;

import rollcall.loop.Timeline;

/**
 * Sends the solicitations of an address's probe, as far as the limits on those that may go
 * unanswered allow.
 */
final class AddressSolicitor {
  /** How much later than its second Linux may end a DAD. */
  private static final long LATE_DAD_MILLIS = 200;

  private final ProbeSender prober;
  private final Timeline timeline;
  private final LinkSettings settings;

  AddressSolicitor(ProbeSender prober, Timeline timeline, LinkSettings settings) {
    this.prober = prober;
    this.timeline = timeline;
    this.settings = settings;
  }

  /** Makes the attempt that is due. */
  void solicit(TrackedAddress tracked, AddressProbe probe) {
    LinkHost host = tracked.host().first();
    boolean free = !settings.probe() || tracked.isConfirmed();
    boolean fromBudget = !free && !host.isResponsive() && prober.takeToken();
    if (!free && !fromBudget && !takeAllowance(host, tracked)) {
      if (host.isResponsive() || !prober.isBeingAnswered() || !probe.onPostponed(timeline.now())) {
        probe.onRefused(timeline.now());
      }
      return;
    }
    if (settings.probe()) {
      prober.solicit(host.mac, tracked.address);
    }
    probe.onAttempt(
        timeline.now(),
        probe.reason == AddressProbe.Reason.ROUTINE
            ? settings.sweepInterval().toMillis() / 4
            : Timeline.NEVER,
        fromBudget);
  }

  /**
   * A host that is known to be real has an allowance of its own, which no flood can use up. Any
   * other has a small share of the reserve, and keeps that until its DAD is surely over.
   */
  private boolean takeAllowance(LinkHost host, TrackedAddress tracked) {
    long now = timeline.now();
    return host.isResponsive()
        ? host.takeProbeAllowance(now, () -> true)
        : now >= tracked.lastDad() + AddressVerifier.DAD_MILLIS + LATE_DAD_MILLIS
            && host.takeProbeAllowance(
                now, () -> prober.takeReserve(host.standing() == LinkHost.Standing.ACTIVE));
  }
}
