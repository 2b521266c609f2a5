package rollcall.resolver;

import java.util.HashMap;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import rollcall.base.Lists;
import rollcall.net.HostId;
import rollcall.report.AgentCommand;

/** Passes commands to the Agents that are connected. */
final class AgentCommandSender {
  private final Map<String, Consumer<AgentCommand>> agents = new HashMap<>();

  void connect(String agent, Consumer<AgentCommand> commands) {
    agents.put(agent, commands);
  }

  void disconnect(String agent) {
    agents.remove(agent);
  }

  void send(LinkId linkId, AgentCommand command) {
    Consumer<AgentCommand> agent = agents.get(linkId.agent());
    if (agent != null) {
      agent.accept(command);
    }
  }

  /** Sends a command about a host for each link that it is on. */
  void send(Host host, BiFunction<String, HostId, AgentCommand> command) {
    Lists.filter(host.presences(), presence -> !presence.isGone())
        .forEach(presence -> send(presence.linkId, command.apply(presence.linkId.link(), host.id)));
  }
}
