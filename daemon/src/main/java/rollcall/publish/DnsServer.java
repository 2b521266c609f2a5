package rollcall.publish;

import java.util.List;
import java.util.function.Consumer;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;

/** A DNS server that takes updates, behind a key. */
public interface DnsServer {
  /** Sends requests and returns their authentic replies, in the same order. */
  List<Message> exchange(List<Message> requests) throws DnsServerException;

  /**
   * Makes an {@link #exchange} in the background if it can, and else when the replies are awaited.
   */
  default PendingReplies start(List<Message> requests) {
    return () -> exchange(requests);
  }

  /** Passes on every record of a zone; false if the server does not allow that. */
  boolean transfer(Name zone, Consumer<Record> records) throws DnsServerException;

  /** Its address, for the log. */
  String address();
}
