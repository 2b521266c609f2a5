package rollcall.resolver;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import rollcall.base.Text;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;

/** Notices when the links' prefixes stop fitting the subnets, as hosts then change zones. */
final class SubnetFaults {
  private static final Logger LOG = LoggerFactory.getLogger(SubnetFaults.class);

  /** Links report one by one, and a new prefix may come a moment after the old one goes. */
  private static final long SETTLING_TIME = 2000;

  private final ResolverPolicy policy;
  private final Map<LinkId, List<IpPrefix>> prefixes;
  private final Timeline timeline;
  private final Timeline.Timer review;

  /** What to say of each prefix that has come beside a subnet's, and is in none itself. */
  private final Map<IpPrefix, String> newcomers = new LinkedHashMap<>();

  private List<String> problems = List.of();

  SubnetFaults(ResolverPolicy policy, Map<LinkId, List<IpPrefix>> prefixes, Timeline timeline) {
    this.policy = policy;
    this.prefixes = prefixes;
    this.timeline = timeline;
    review = timeline.timer(this::review);
    schedule();
  }

  List<String> problems() {
    return problems;
  }

  void onPrefixesChanged(LinkId link, List<IpPrefix> before, List<IpPrefix> after) {
    for (IpPrefix added : after) {
      if (before.contains(added)
          || subnetOf(added).isPresent()
          || policy.subnets().stream().anyMatch(subnet -> link.equals(subnet.link()))) {
        continue;
      }
      before.stream()
          .filter(old -> isSameKind(old.base(), added.base()))
          .flatMap(old -> subnetOf(old).stream())
          .findFirst()
          .ifPresent(
              subnet ->
                  newcomers.put(
                      added,
                      "%s has the new prefix %s, whose hosts are named in %s and not in %s; in that [[resolver.subnet]], put link = \"%1$s\" in place of prefix"
                          .formatted(
                              Text.printable(link.spelling()),
                              added,
                              policy.zone().toString(true),
                              subnet.zone().toString(true))));
    }
    schedule();
  }

  private static boolean isSameKind(IpAddress one, IpAddress other) {
    return one.isV4() == other.isV4()
        && one.isUniqueLocal() == other.isUniqueLocal()
        && one.isLinkLocal() == other.isLinkLocal();
  }

  private Optional<ResolverPolicy.Subnet> subnetOf(IpPrefix prefix) {
    return policy.subnets().stream().filter(subnet -> overlaps(subnet, prefix)).findFirst();
  }

  private static boolean overlaps(ResolverPolicy.Subnet subnet, IpPrefix prefix) {
    IpPrefix own = subnet.prefix();
    return own != null && (own.covers(prefix) || prefix.covers(own));
  }

  private void schedule() {
    if (!policy.subnets().isEmpty()) {
      review.setBy(timeline.now() + SETTLING_TIME);
    }
  }

  private void review() {
    List<IpPrefix> inUse = prefixes.values().stream().flatMap(List::stream).toList();
    newcomers.keySet().retainAll(inUse);
    List<String> before = problems;
    problems =
        Stream.concat(
                newcomers.values().stream(),
                policy.subnets().stream().flatMap(subnet -> problem(subnet, inUse).stream()))
            .toList();
    problems.stream().filter(problem -> !before.contains(problem)).forEach(LOG::warn);
    if (problems.isEmpty() && !before.isEmpty()) {
      LOG.info("each subnet fits a link again");
    }
  }

  /** An Agent that has never reported is a fault of its own, and may have any link. */
  private Optional<String> problem(ResolverPolicy.Subnet subnet, List<IpPrefix> inUse) {
    List<String> unheard =
        policy.agents().stream()
            .map(AllowedAgent::name)
            .filter(
                agent -> prefixes.keySet().stream().noneMatch(link -> link.agent().equals(agent)))
            .toList();
    String zone = subnet.zone().toString(true);
    LinkId link = subnet.link();
    if (link != null) {
      return prefixes.containsKey(link) || unheard.contains(link.agent())
          ? Optional.empty()
          : Optional.of(
              "no watched link "
                  + link.spelling()
                  + " is up, so no host is named in "
                  + zone
                  + "; correct that [[resolver.subnet]] if it is not coming");
    }
    return !unheard.isEmpty() || inUse.stream().anyMatch(prefix -> overlaps(subnet, prefix))
        ? Optional.empty()
        : Optional.of(
            "no watched link has the prefix "
                + subnet.prefix()
                + " of the subnet "
                + zone
                + "; if its link was renumbered, its hosts are now named in "
                + policy.zone().toString(true)
                + ", so put link = \"INTERFACE\" in place of prefix");
  }

  void stop() {
    review.set(Timeline.NEVER);
  }
}
