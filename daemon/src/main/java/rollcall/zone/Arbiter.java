package rollcall.zone;

import java.util.List;
import java.util.Set;
import org.xbill.DNS.Name;

/**
 * Takes what a DNS server has shown about names. By the time a call returns, any changes that it
 * causes have gone to the {@link EntrySink}s.
 */
public interface Arbiter {
  /** Takes names with markers, and returns those that belong to known hosts. */
  Set<Name> marked(List<MarkedName> names);

  /** Takes entries whose names were made by hand or are other hosts'. */
  void taken(List<Entry> entries);

  /** Takes another Resolver's decree; false if it cannot be followed yet. */
  boolean follow(Trace.Decree decree);
}
