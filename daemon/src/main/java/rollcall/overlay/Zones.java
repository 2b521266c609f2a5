package rollcall.overlay;

import org.xbill.DNS.Name;
import rollcall.zone.Answer;
import rollcall.zone.Question;

/** The records that a server answers from. */
public interface Zones {
  /** Answers a question about a name in one of its zones. */
  Answer answer(Name zone, Question question);
}
