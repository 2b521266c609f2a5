package rollcall.publish;

import java.util.List;
import org.xbill.DNS.Message;

/** The replies to an exchange that may not have ended. */
public interface PendingReplies {
  /** Waits for them, or fails as the exchange did. */
  List<Message> await() throws DnsServerException;

  /** Whether {@link #await} would not wait. */
  default boolean isDone() {
    return false;
  }
}
