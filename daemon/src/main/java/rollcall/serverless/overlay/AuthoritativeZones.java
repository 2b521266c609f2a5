package rollcall.serverless.overlay;

import org.xbill.DNS.Name;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;

/** The records that a server answers from. */
public interface AuthoritativeZones {
  /** Answers a question about a name in one of its zones. */
  DnsAnswer answer(Name zone, DnsQuestion question);

  /** Whether the name has no records of its own, and a wildcard's stand in. */
  default boolean matchesWildcard(Name zone, Name name) {
    return false;
  }
}
