package rollcall.serverless.overlay;

import org.xbill.DNS.Name;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;

/** The records that a server answers from. */
public interface AuthoritativeZones {
  /** Answers a question about a name in one of its zones. */
  DnsAnswer answer(Name zone, DnsQuestion question);
}
