package rollcall.overlay;

import java.util.List;
import org.jspecify.annotations.Nullable;
import rollcall.net.IpAddress;
import rollcall.zone.Answer;
import rollcall.zone.Question;

/**
 * The draft's four messages, and four that it lacks. Each is a request, which gets one reply, or
 * such a reply.
 */
sealed interface Packet {
  /** One that its receiver's nonce admits. A reply has its request's nonce instead. */
  sealed interface Request extends Packet {}

  /**
   * A QUERYMESSAGE. It gets a receipt from each hop, and a response from the last.
   *
   * @param origin the LocalNSIP
   * @param token the nonce for the response
   * @param matched how many of the name's labels the sender expects the receiver to share
   * @param last whether the receiver's zone is the deepest that the name is in
   * @param interior whether there are zones below the name, so that it exists
   */
  record Query(
      Question question,
      IpAddress origin,
      long token,
      int hops,
      int matched,
      boolean last,
      boolean interior)
      implements Request {}

  /**
   * A RESULTMESSAGE.
   *
   * @param authority null if no zone's server gave it
   * @param passing whether a failure may be over in a moment
   */
  record Response(
      Question question, Answer answer, @Nullable Entity authority, int hops, boolean passing)
      implements Packet {}

  /**
   * What a join and an approval both say.
   *
   * @param seats the sender's
   * @param first the best-ranked live server that the sender knows
   * @param version of the approver's table; in a join, the one last seen
   */
  record Greeting(List<Entity> seats, IpAddress first, long version) {}

  /** A JOINMESSAGE, which also serves to see that a server is still there. */
  record Join(Greeting greeting, boolean wantsRoutes) implements Request {}

  /** An APPROVEMESSAGE, with the routes that the joiner needs if it asked and they have changed. */
  record Approve(Greeting greeting, @Nullable List<Entity> routes) implements Packet {}

  /** The sender has stopped serving its zones. */
  record Leave() implements Request {}

  /** A piece of a reply that is too long for one datagram, and has that nonce. */
  @SuppressWarnings("ArrayRecordComponent")
  record Part(long nonce, int index, int count, byte[] bytes) implements Request {}

  /** The reply to a request that has no other. */
  record Receipt(boolean taken) implements Packet {}

  /**
   * The reply to a request with a nonce that the receiver does not expect, and one that it does.
   */
  record Challenge(long nonce) implements Packet {}
}
