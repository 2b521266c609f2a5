package rollcall.records;

import java.util.List;
import java.util.Set;
import org.xbill.DNS.Name;

/**
 * Takes what a DNS server has shown about names. By the time a call returns, any changes that it
 * causes have gone to the {@link RecordSink}s.
 */
public interface ZoneFeedback {
  /** Takes names with markers, and returns those that belong to known hosts. */
  Set<Name> onMarkersFound(List<MarkedName> names);

  /** Takes entries whose names were made by hand or are other hosts'. */
  void onNamesTaken(List<NameRecords> entries);

  /** Takes what an audit has found at the names that numbered hosts want. */
  void onWantedNamesChecked(List<WantedName> names);

  /** Takes another Resolver's pin, unpin or forget; false if it cannot be followed yet. */
  boolean onAdminChange(WriteAheadEntry.AdminChange change);
}
