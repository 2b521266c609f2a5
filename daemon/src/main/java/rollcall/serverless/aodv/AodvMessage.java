package rollcall.serverless.aodv;

import java.util.List;
import java.util.Map;
import rollcall.net.IpAddress;

/** The messages of RFC 3561, section 5. Over IPv6 they are the same, with longer addresses. */
public sealed interface AodvMessage {
  /** An extension (section 9), whose value is never empty. */
  @SuppressWarnings("ArrayRecordComponent")
  record Extension(int type, byte[] value) {
    static final int MAX_LENGTH = 255;
  }

  /** A RREQ. */
  record RouteRequest(
      int flags,
      int hops,
      int id,
      IpAddress destination,
      int destinationSequence,
      IpAddress originator,
      int originatorSequence,
      List<Extension> extensions)
      implements AodvMessage {
    public static final int GRATUITOUS = 0x20;
    public static final int DESTINATION_ONLY = 0x10;
    public static final int UNKNOWN_SEQUENCE = 0x08;

    boolean has(int flag) {
      return (flags & flag) != 0;
    }

    /** The destination's sequence number, or zero if it has none. */
    int requestedSequence() {
      return has(UNKNOWN_SEQUENCE) ? 0 : destinationSequence;
    }
  }

  /** A RREP. */
  record RouteReply(
      boolean ackRequired,
      int hops,
      IpAddress destination,
      int sequence,
      IpAddress originator,
      long lifetime,
      List<Extension> extensions)
      implements AodvMessage {
    /** It with the A flag. */
    RouteReply withAckRequired() {
      return new RouteReply(true, hops, destination, sequence, originator, lifetime, extensions);
    }
  }

  /** A RERR, with each unreachable destination's sequence number. */
  record RouteError(boolean noDelete, Map<IpAddress, Integer> unreachable) implements AodvMessage {}

  /** A RREP-ACK. */
  record RouteReplyAck() implements AodvMessage {}
}
