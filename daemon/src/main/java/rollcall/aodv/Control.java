package rollcall.aodv;

import java.util.List;
import java.util.Map;
import rollcall.net.IpAddress;

/** The messages of RFC 3561, section 5. Over IPv6 they are the same, with longer addresses. */
public sealed interface Control {
  /** An extension (section 9), whose value is never empty. */
  @SuppressWarnings("ArrayRecordComponent")
  record Extension(int type, byte[] value) {
    static final int LONGEST = 255;
  }

  /** A RREQ. */
  record Request(
      int flags,
      int hops,
      int id,
      IpAddress destination,
      int destinationSequence,
      IpAddress originator,
      int originatorSequence,
      List<Extension> extensions)
      implements Control {
    public static final int GRATUITOUS = 0x20;
    public static final int DESTINATION_ONLY = 0x10;
    public static final int UNKNOWN_SEQUENCE = 0x08;

    boolean has(int flag) {
      return (flags & flag) != 0;
    }

    /** The destination's sequence number, or zero if it has none. */
    int wantedSequence() {
      return has(UNKNOWN_SEQUENCE) ? 0 : destinationSequence;
    }
  }

  /** A RREP. */
  record Reply(
      boolean wantsAck,
      int hops,
      IpAddress destination,
      int sequence,
      IpAddress originator,
      long lifetime,
      List<Extension> extensions)
      implements Control {}

  /** A RERR, with each unreachable destination's sequence number. */
  record Failure(boolean noDelete, Map<IpAddress, Integer> unreachable) implements Control {}

  /** A RREP-ACK. */
  record Ack() implements Control {}
}
