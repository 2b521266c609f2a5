package rollcall.serverless.overlay;

import java.util.Optional;
import rollcall.loop.Timeline;
import rollcall.loop.TimerGroup;

/**
 * The preference that this server goes by. Release 0.1 ranks by address alone, and all must rank
 * alike, so it is normal while such a server is a member. Joins and approvals spread the news of
 * one as an age, which only grows on the way and so cannot go round for ever.
 */
final class OwnGatewayPreference {
  /** The age, in seconds, that stands for none. */
  static final int NO_OLD_SERVER = 0xffff;

  /** Many times what news takes through the tree. */
  private static final long NEWS_LIFETIME = 120_000;

  private final GatewayPreference configured;
  private final TimerGroup timers;
  private long oldServerHeardAt = Timeline.LONG_AGO;

  OwnGatewayPreference(GatewayPreference configured, TimerGroup timers) {
    this.configured = configured;
    this.timers = timers;
  }

  GatewayPreference current() {
    return hasOldServer() ? GatewayPreference.NORMAL : configured;
  }

  private boolean hasOldServer() {
    return timers.now() < oldServerHeardAt + NEWS_LIFETIME;
  }

  /** Rounded up, with a second for the way. */
  int oldServerAge() {
    return hasOldServer() ? (int) ((timers.now() - oldServerHeardAt) / 1000 + 2) : NO_OLD_SERVER;
  }

  void onOldServerAge(int seconds) {
    if (seconds != NO_OLD_SERVER) {
      oldServerHeardAt = Math.max(oldServerHeardAt, timers.now() - 1000L * seconds);
    }
  }

  Optional<String> problem() {
    return Optional.of(
            "overlay.gateway_preference has no effect while a member runs release 0.1; upgrade"
                + " every site")
        .filter(any -> current() != configured);
  }
}
