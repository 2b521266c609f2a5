package rollcall.service;

import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.zone.Answer;
import rollcall.zone.MessageCounts;
import rollcall.zone.Way;

/**
 * A way to find names, running on real sockets. All but {@link #close} is for the loop's thread.
 */
interface Finder extends Way, AutoCloseable {
  MessageCounts counts();

  Stream<String> problems();

  /**
   * Whether it may know a name that the Resolver's table, which covers it, answers so. Any thread
   * may ask.
   */
  default boolean overrules(Name name, Answer own) {
    return false;
  }

  @Override
  void close();
}
