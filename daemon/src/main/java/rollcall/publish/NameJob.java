package rollcall.publish;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Lists;
import rollcall.net.Owner;
import rollcall.zone.Entry;

/** A name that the table has, or that may still be in DNS. */
final class NameJob {
  final Name name;
  @Nullable Entry entry;

  /** Its {@link #traces}, of which nearly every name has just one. */
  private long lastTrace;

  private @Nullable List<Owner> earlierTraces;

  /** Whether it is believed absent, so that it can be written without a read. */
  boolean fresh = true;

  /** Whether the Resolver knows of its marker, by having written it or been told. */
  boolean known;

  /** Whether the server has said that it is in use. A read cannot tell that from a wildcard. */
  boolean inUse;

  /** Whether DNS was last seen to agree with the entry. */
  boolean settled;

  /** A pin takes a name from another pin only once, or two Resolvers would never stop. */
  boolean tookOver;

  /** Whether its records have been compared with the configured TTL in this run. */
  boolean timed;

  /**
   * What {@link #written} gives: a marker, or the entry whose usual one it is, which takes no room
   * of its own.
   */
  private @Nullable Object written;

  /** Whether the entry has changed since DNS last agreed with it, and in which addresses. */
  boolean changed;

  List<IpAddress> told = List.of();

  /** When DNS was first seen to differ from the entry. */
  long doubt = Timeline.NEVER;

  /** When the address that it has just gained was first seen. */
  long firstSign = Timeline.NEVER;

  @Nullable Marker lastSent;
  int conflicts;
  boolean warned;

  NameJob(Name name) {
    this.name = name;
  }

  /** Notes a change from one entry to the present one. */
  void changedFrom(@Nullable Entry before) {
    List<IpAddress> old = before == null ? List.of() : before.addresses();
    List<IpAddress> now = entry == null ? List.of() : entry.addresses();
    changed = true;
    // Which of them to forget matters little: any other change is made too, a few seconds later.
    told =
        told.isEmpty() && old.isEmpty()
            ? now
            : Stream.concat(
                    Stream.concat(old.stream(), now.stream())
                        .filter(address -> old.contains(address) != now.contains(address)),
                    told.stream())
                .distinct()
                .limit(256)
                .toList();
  }

  /** The owners whose marker on it is ours to change, as the ledger has them. */
  List<Owner> traces() {
    return earlierTraces == null ? List.of() : Lists.with(earlierTraces, new Owner(lastTrace));
  }

  void addTrace(Owner owner) {
    earlierTraces = traces();
    lastTrace = owner.digest();
  }

  void clearTraces() {
    earlierTraces = null;
  }

  /** The marker that it had when last settled, which stands in for one that has been lost. */
  @Nullable Marker written() {
    return written instanceof Entry usual ? Marker.usualFor(usual) : (Marker) written;
  }

  void wrote(@Nullable Marker marker) {
    written =
        marker != null && entry != null && marker.equals(Marker.usualFor(entry)) ? entry : marker;
  }

  /** Whether the Resolver has yet to hear of this marker. */
  boolean isNews(Marker marker) {
    return !(known && traces().contains(marker.owner())) && !marker.equals(lastSent);
  }

  boolean isOwnedBy(Owner owner) {
    return entry != null && entry.owners().stream().anyMatch(mac -> Owner.of(mac).equals(owner));
  }

  boolean mayChange(Marker marker) {
    return traces().contains(marker.owner())
        || isOwnedBy(marker.owner())
        || (entry != null && entry.pinned() && !(marker.pinned() && tookOver));
  }
}
