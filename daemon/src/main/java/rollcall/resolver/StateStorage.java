package rollcall.resolver;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import rollcall.net.HostId;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;

/**
 * Where the table is kept between runs. It is called on the Resolver's thread and must not block.
 */
public interface StateStorage {
  /** Keeps nothing. */
  StateStorage NONE = changes -> {};

  /**
   * The table, or changes to it, in which an empty value stands for a removal.
   *
   * @param runningTime milliseconds for which the Resolver has run, in all its runs
   */
  record Rows(
      long runningTime,
      Map<HostId, Optional<SavedHost>> hosts,
      Map<Mac, Optional<Pin>> pins,
      Map<LinkId, List<IpPrefix>> prefixes) {
    public static final Rows EMPTY = new Rows(0, Map.of(), Map.of(), Map.of());
  }

  /** Keeps changes, all or none. */
  void save(Rows changes);
}
