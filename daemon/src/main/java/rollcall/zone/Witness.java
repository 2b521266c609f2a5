package rollcall.zone;

import java.util.List;
import rollcall.net.IpPrefix;

/** An Agent as a source of knowledge: the prefixes that it watches, and how current its word is. */
public record Witness(String agent, List<IpPrefix> prefixes, Contact contact) {
  /** How current an Agent's word is. */
  public enum Contact {
    /** It is in this process, and so never behind. */
    AT_HAND,
    /** It has just said that it has nothing more to report. */
    HEARD,
    /** It has more to report, and nothing in the table is out of date meanwhile. */
    REPORTING,
    /** It is not connected, or has not caught up. */
    AWAY
  }
}
