package rollcall.serverless.overlay;

import java.util.List;
import org.jspecify.annotations.Nullable;
import rollcall.lookup.DnsAnswer;
import rollcall.lookup.DnsQuestion;
import rollcall.net.IpAddress;

/**
 * The draft's four messages, and four that it lacks. Each is a request, which gets one reply, or
 * such a reply.
 */
sealed interface OverlayMessage {
  /** One that its receiver's nonce admits. A reply has its request's nonce instead. */
  sealed interface Request extends OverlayMessage {}

  /**
   * A QUERYMESSAGE. It gets a receipt from each hop, and a response from the last.
   *
   * @param origin the LocalNSIP
   * @param token the nonce for the response
   * @param matchedLabels how many of the name's labels the sender expects the receiver to share
   * @param lastHop whether the receiver's zone is the deepest that the name is in
   * @param hasZonesBelow whether there are zones below the name, so that it exists
   */
  record Query(
      DnsQuestion question,
      IpAddress origin,
      long token,
      int hops,
      int matchedLabels,
      boolean lastHop,
      boolean hasZonesBelow)
      implements Request {}

  /**
   * A RESULTMESSAGE.
   *
   * @param authority null if no zone's server gave it
   * @param temporaryFailure whether a failure may be over in a moment
   * @param preferences those of the authority's servers
   */
  record Response(
      DnsQuestion question,
      DnsAnswer answer,
      @Nullable ServerDescriptor authority,
      int hops,
      boolean temporaryFailure,
      GatewayPreferences preferences)
      implements OverlayMessage {
    /** One that no zone's server gave. */
    static Response withoutAuthority(Query query, DnsAnswer answer, boolean temporaryFailure) {
      return new Response(
          query.question(), answer, null, query.hops(), temporaryFailure, GatewayPreferences.NONE);
    }
  }

  /**
   * What a join and an approval both say.
   *
   * @param positions the sender's
   * @param bestRanked the best-ranked live server that the sender knows
   * @param version of the approver's table; in a join, the one last seen
   * @param oldServerAge seconds since a server of release 0.1 was heard; zero from one
   * @param preferences those of the sender, the best-ranked server and any routes
   */
  record SenderState(
      List<ServerDescriptor> positions,
      IpAddress bestRanked,
      long version,
      int oldServerAge,
      GatewayPreferences preferences) {
    long bestRank() {
      return preferences.get(bestRanked).rankOf(bestRanked);
    }
  }

  /** A JOINMESSAGE, which also serves to see that a server is still there. */
  record Join(SenderState senderState, boolean wantsRoutes) implements Request {}

  /** An APPROVEMESSAGE, with the routes that the joiner needs if it asked and they have changed. */
  record Approve(SenderState senderState, @Nullable List<ServerDescriptor> routes)
      implements OverlayMessage {}

  /** The sender has stopped serving its zones, which release 0.1 does not name. */
  record Leave(List<ServerDescriptor> positions) implements Request {}

  /** A piece of a reply that is too long for one datagram, and has that nonce. */
  @SuppressWarnings("ArrayRecordComponent")
  record Fragment(long nonce, int index, int count, byte[] bytes) implements Request {}

  /** The reply to a request that has no other. */
  record Ack(boolean accepted) implements OverlayMessage {}

  /**
   * The reply to a request with a nonce that the receiver does not expect, and one that it does.
   */
  record Challenge(long nonce) implements OverlayMessage {}
}
