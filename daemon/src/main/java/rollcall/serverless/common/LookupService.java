package rollcall.serverless.common;

import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.NameLookup;

/**
 * A method of finding names, running on real sockets. All but {@link #close} is for the loop's
 * thread.
 */
public interface LookupService extends NameLookup, AutoCloseable {
  MessageCounters counts();

  Stream<String> problems();

  /**
   * Whether it may know a name that the Resolver's table, which covers it, answers so. Any thread
   * may ask.
   */
  default boolean takesPrecedence(Name name, DnsAnswer own) {
    return false;
  }

  @Override
  void close();
}
