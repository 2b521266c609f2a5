package rollcall.control;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.lookup.LookupResult;

/** All that the main job knows of ANS, AODV and the overlay while they run. */
public interface ServerlessSystems {
  /** Whether one of them may know better than the Resolver's table. Any thread may ask. */
  boolean mayAnswer(Name name, DnsAnswer fromTable);

  /** Asks each in turn, and passes on the table's result if none has one. It runs on the loop. */
  void ask(DnsQuestion question, LookupResult fromTable, Consumer<LookupResult> callback);

  /**
   * What {@code export} adds to the hosts' records; nothing if no system has records of its own.
   */
  Optional<List<Record>> ownRecords();

  /** The JSON of {@code routes}; nothing if no system keeps routes. */
  Optional<JsonOutput> routes();
}
