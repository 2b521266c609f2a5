package rollcall.agent;

import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.loop.FaultState;
import rollcall.loop.Timeline;

/** The fault of a link that has hosts and no prefix, so that nothing on it can be published. */
final class MissingPrefixFault {
  private static final Logger LOG = LoggerFactory.getLogger(Agent.class);

  /** At boot, a prefix may come a little after the link. */
  private static final long GRACE = 3000;

  private final LinkParts link;
  private final Timeline.Timer timer;
  private final FaultState fault = new FaultState(LOG);

  MissingPrefixFault(LinkParts link, Timeline timeline) {
    this.link = link;
    timer = timeline.timer(this::update);
  }

  /** The link's prefixes or hosts have changed. */
  void onChange() {
    timer.setBy(
        fault.problem().isPresent() ? link.now() : holds() ? link.now() + GRACE : Timeline.NEVER);
  }

  Optional<String> problem() {
    return fault.problem();
  }

  private boolean holds() {
    return link.local.isRunning()
        && link.hosts.size() > 0
        && link.local.prefixes.routable().stream().allMatch(prefix -> prefix.hostBits() == 0);
  }

  private void update() {
    String name = link.local.settings.name();
    if (holds()) {
      fault.fail(
          link.now(),
          "prefix",
          name
              + " has hosts but no IPv6 prefix, so none of them is published; give it an address in"
              + " their prefix, or set prefixes in an [[agent.link]]");
    } else {
      fault.end(name + " no longer has hosts without a prefix");
    }
  }
}
