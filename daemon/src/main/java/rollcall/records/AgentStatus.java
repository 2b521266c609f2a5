package rollcall.records;

import java.util.List;
import rollcall.net.IpPrefix;

/** An Agent as a source of knowledge: the prefixes that it watches, and how current its word is. */
public record AgentStatus(String agent, List<IpPrefix> prefixes, Freshness freshness) {
  /** How current an Agent's word is. */
  public enum Freshness {
    /** It is in this process, and so never behind. */
    LOCAL,
    /** It has just said that it has nothing more to report. */
    CURRENT,
    /** It has more to report, and nothing in the table is out of date meanwhile. */
    REPORTING,
    /** It is not connected, or has not caught up. */
    DISCONNECTED
  }
}
