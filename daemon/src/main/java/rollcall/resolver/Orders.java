package rollcall.resolver;

import java.util.HashMap;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import rollcall.net.Mac;
import rollcall.report.Order;

/** Passes orders to the Agents that are connected. */
final class Orders {
  private final Map<String, Consumer<Order>> agents = new HashMap<>();

  void connect(String agent, Consumer<Order> orders) {
    agents.put(agent, orders);
  }

  void disconnect(String agent) {
    agents.remove(agent);
  }

  void give(Place place, Order order) {
    Consumer<Order> agent = agents.get(place.agent());
    if (agent != null) {
      agent.accept(order);
    }
  }

  /** Gives an order about a host for each link that it is on. */
  void give(Host host, BiFunction<String, Mac, Order> order) {
    host.presences.stream()
        .filter(presence -> !presence.gone)
        .forEach(presence -> give(presence.place, order.apply(presence.place.link(), host.mac)));
  }
}
