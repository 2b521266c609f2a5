package rollcall.agent;

import java.util.List;
import java.util.Map;
import rollcall.net.HostLabel;
import rollcall.net.NameSource;
import rollcall.net.WeakNames;
import rollcall.report.AgentCommand;
import rollcall.report.ClaimSource;

/**
 * What the Resolver's settings make worth asking a link's hosts. It is the default until a Resolver
 * says otherwise.
 */
final class ResolverInterests {
  private AgentCommand.SetInterests wanted =
      new AgentCommand.SetInterests("", NameSource.CLAIMED, false, false);

  void update(AgentCommand.SetInterests next) {
    wanted = next;
  }

  /** Whether an address of its kind gets any record. */
  boolean isPublished(TrackedAddress tracked) {
    return tracked.address.isLinkLocal()
        ? wanted.linkLocal()
        : wanted.temporary() || tracked.wasPublishable();
  }

  /**
   * The sources that could give the host its name, or a better one. Those below its best are left
   * out.
   */
  List<NameSource> sourcesFor(LinkHost host) {
    List<NameSource> ranked = wanted.nameSources();
    int best = ranked.size() - 1;
    for (Map.Entry<ClaimSource, String> claim : host.claims().names().entrySet()) {
      int rank = ranked.indexOf(claim.getKey().source());
      if (rank >= 0 && rank < best && claim.getKey().isHostName() && isGoodName(claim.getValue())) {
        best = rank;
      }
    }
    return ranked.subList(0, best + 1);
  }

  /**
   * Whether no source that is asked for a name could better this one, whatever the Resolver does
   * with invalid names.
   */
  boolean isLastWord(ClaimSource source, String claimed) {
    for (NameSource ranked : wanted.nameSources()) {
      if (ranked != NameSource.DHCP) {
        return ranked == source.source()
            && HostLabel.parse(HostLabel.firstLabel(claimed)).isPresent()
            && isGoodName(claimed);
      }
    }
    return false;
  }

  private static boolean isGoodName(String claimed) {
    return HostLabel.clean(claimed)
        .filter(label -> !WeakNames.isWeak(label) && !WeakNames.isPlaceholder(claimed, label))
        .isPresent();
  }
}
