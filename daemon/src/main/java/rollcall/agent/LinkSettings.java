package rollcall.agent;

import java.time.Duration;
import java.util.List;
import rollcall.net.IpPrefix;

/**
 * How one link is watched.
 *
 * @param prefixes with none of an IP version, the interface's of that version count
 * @param probe false to send nothing at all
 * @param ipv4 whether its hosts' IPv4 addresses are reported
 * @param replay whether its frames come from a file
 */
public record LinkSettings(
    String name,
    List<IpPrefix> prefixes,
    boolean probe,
    Duration sweepInterval,
    boolean ipv4,
    boolean replay) {
  /** Those of a live link. */
  public LinkSettings(
      String name, List<IpPrefix> prefixes, boolean probe, Duration sweepInterval, boolean ipv4) {
    this(name, prefixes, probe, sweepInterval, ipv4, false);
  }
}
