package rollcall.channel;

import rollcall.report.AgentCommand;
import rollcall.report.AgentReport;

/** One message of the protocol. */
sealed interface ChannelMessage {
  /** The highest version that this build speaks. Both ends use the lower of theirs. */
  int PROTOCOL = 2;

  /** Each end's first message. The Resolver's has the name that it lists the Agent under. */
  record Hello(int protocol, String name) implements ChannelMessage {}

  /** In place of the Resolver's hello. */
  record Refused(String reason) implements ChannelMessage {}

  /** From an Agent. */
  record Report(AgentReport report) implements ChannelMessage {}

  /** From a Resolver. */
  record Command(AgentCommand command) implements ChannelMessage {}

  /** All hosts on one page of the table, as {@link ResolverTablePages} packs them. */
  record Page(int index, String data) implements ChannelMessage {}

  /** The messages with no fields. */
  enum Signal implements ChannelMessage {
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
