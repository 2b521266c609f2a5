package rollcall.channel;

import rollcall.report.Order;
import rollcall.report.Report;

/** One message of the protocol. */
sealed interface Note {
  /** The highest version that this build speaks. Both ends use the lower of theirs. */
  int PROTOCOL = 1;

  /** Each end's first message. The Resolver's has the name that it lists the Agent under. */
  record Hello(int protocol, String name) implements Note {}

  /** In place of the Resolver's hello. */
  record Refused(String reason) implements Note {}

  /** From an Agent. */
  record News(Report report) implements Note {}

  /** From a Resolver. */
  record Command(Order order) implements Note {}

  /** All hosts on one page of the table, as {@link Pages} packs them. */
  record Page(int index, String data) implements Note {}

  /** The messages with no fields. */
  enum Signal implements Note {
    /** Says nothing. A message of an unknown type reads as this. */
    PING,
    /** The Resolver has said all that it remembers of the Agent. */
    BRIEFED,
    /** The Agent has nothing more to report. */
    CURRENT,
    /** The Agent wants a copy of the table. */
    FOLLOW,
    /** Every page has been sent once. */
    COPIED
  }
}
