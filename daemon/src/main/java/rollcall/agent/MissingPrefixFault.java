package rollcall.agent;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.loop.FaultState;
import rollcall.loop.Timeline;
import rollcall.net.IpPrefix;

/** The fault of a link that has hosts and no prefix, so that nothing on it can be published. */
final class MissingPrefixFault {
  private static final Logger LOG = LoggerFactory.getLogger(Agent.class);

  /** At boot, a prefix may come a little after the link. */
  private static final long GRACE = 3000;

  private final LinkParts link;
  private final Timeline.Timer timer;
  private final FaultState fault = new FaultState(LOG);

  /** The latest routable IPv6 address that a host was seen with. */
  private @Nullable TrackedAddress routable;

  private boolean hasIpv6Prefix;

  MissingPrefixFault(LinkParts link, Timeline timeline) {
    this.link = link;
    timer = timeline.timer(this::update);
  }

  void onConfirmed(TrackedAddress tracked) {
    if (!tracked.address.isV4() && !tracked.address.isLinkLocal()) {
      routable = tracked;
    }
    if (!hasIpv6Prefix) {
      onChange();
    }
  }

  /** The link's prefixes or hosts have changed. */
  void onChange() {
    hasIpv6Prefix =
        link.local.prefixes.routable().stream()
            .anyMatch(prefix -> prefix.hostBits() > 0 && !prefix.base().isV4());
    timer.setBy(
        fault.problem().isPresent() ? link.now() : holds() ? link.now() + GRACE : Timeline.NEVER);
  }

  Optional<String> problem() {
    return fault.problem();
  }

  /** A LAN with only IPv4 is in order, until one of its hosts has an IPv6 address to publish. */
  private boolean holds() {
    List<IpPrefix> prefixes =
        link.local.prefixes.routable().stream().filter(prefix -> prefix.hostBits() > 0).toList();
    return link.local.isRunning()
        && link.hosts.size() > 0
        && prefixes.stream().allMatch(prefix -> prefix.base().isV4())
        && (prefixes.isEmpty() || (routable != null && routable.isTracked()));
  }

  private void update() {
    String name = link.local.settings.name();
    if (holds()) {
      fault.fail(
          link.now(),
          "prefix",
          name
              + " has hosts but no IPv6 prefix, so they get no AAAA; give it an address in"
              + " their prefix, or set prefixes in an [[agent.link]]");
    } else {
      fault.end(name + " no longer has hosts without a prefix");
    }
  }
}
