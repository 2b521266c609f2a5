package rollcall.publish;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Lists;
import rollcall.zone.Ledger;
import rollcall.zone.Trace;

/** An address that should have a PTR, or may still have one. */
final class PointerJob {
  final IpAddress address;
  final Lane<PointerJob> lane;

  /** The name that it should point to, once that name is settled. */
  @Nullable NameJob wanted;

  /** Its traces, unless all that they say is that it has our PTR to {@link #sole}. */
  private List<Trace.Pointed> traces = List.of();

  private @Nullable Name sole;

  /** Whether it has been read in this run. */
  boolean read;

  /** Whether that read found nothing and nothing was sent since, so that it needs no other. */
  boolean vacant;

  /** Whether it is to be read even though nothing is wanted of it. */
  boolean sought;

  /** Whether its PTR was as it should be when last seen. */
  boolean settled;

  /** Where its one PTR led at the last read. */
  @Nullable Name seen;

  /** When DNS was first seen to differ. */
  long doubt = Timeline.NEVER;

  boolean timed;
  int conflicts;

  PointerJob(IpAddress address, Lane<PointerJob> lane) {
    this.address = address;
    this.lane = lane;
  }

  /** Whether a PTR to this name has yet to be judged. One that was there before the name is not. */
  boolean isNews(Name target) {
    return !has(target, true)
        && !has(target, false)
        && !(target.equals(seen) && wanted != null && wanted.name.equals(target));
  }

  boolean has(Name target, boolean ours) {
    return traces().contains(new Trace.Pointed(address, target, ours));
  }

  /** The PTRs that it may have, as the ledger has them. */
  List<Trace.Pointed> traces() {
    return sole == null ? traces : List.of(new Trace.Pointed(address, sole, true));
  }

  void setTraces(List<Trace.Pointed> all) {
    sole = all.size() == 1 && all.get(0).ours() ? all.get(0).target() : null;
    traces = sole == null ? List.copyOf(all) : List.of();
  }

  /** Notes that a PTR to this name is ours. */
  void claim(Name target, Ledger ledger) {
    if (!has(target, true)) {
      Trace.Pointed trace = new Trace.Pointed(address, target, true);
      setTraces(Lists.with(traces(), trace));
      ledger.add(trace);
    }
  }
}
