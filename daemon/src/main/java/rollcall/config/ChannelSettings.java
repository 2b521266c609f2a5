package rollcall.config;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import rollcall.channel.Uplink;
import rollcall.net.Endpoint;
import rollcall.net.Fingerprint;
import rollcall.net.IpPrefix;
import rollcall.resolver.Place;
import rollcall.resolver.RemoteAgent;

/** Reads the tables by which Agents and Resolvers on different machines know each other. */
final class ChannelSettings {
  static final Form<Endpoint> ADDRESS = Form.endpoint(5370);

  private static final Form<Fingerprint> FINGERPRINT =
      Form.text(
          "what \"rollcall identity\" prints on the other machine, as in \"sha256:\" and 64 hex"
              + " digits",
          Fingerprint::parse);
  private static final Form<String> NAME =
      Form.text(
          "up to 63 letters, digits, dots, hyphens and underscores, and not \"local\"",
          text ->
              Optional.of(text.toLowerCase(Locale.ROOT))
                  .filter(
                      name ->
                          name.matches("[a-z0-9][a-z0-9._-]{0,62}") && !name.equals(Place.LOCAL)));

  private ChannelSettings() {}

  static List<Uplink.Peer> resolvers(Table agent) {
    List<Uplink.Peer> peers = new ArrayList<>();
    Set<Object> seen = new HashSet<>();
    for (Table table : agent.tables("resolver")) {
      Optional<Endpoint> address = table.once("address", table.required("address", ADDRESS), seen);
      table
          .once("fingerprint", table.required("fingerprint", FINGERPRINT), seen)
          .ifPresent(key -> address.ifPresent(where -> peers.add(new Uplink.Peer(where, key))));
    }
    return peers;
  }

  static List<RemoteAgent> agents(Table resolver) {
    List<RemoteAgent> agents = new ArrayList<>();
    Set<Object> seen = new HashSet<>();
    for (Table table : resolver.tables("agent")) {
      Optional<String> name = table.once("name", table.required("name", NAME), seen);
      List<IpPrefix> prefixes = table.list("prefixes", Form.PREFIX).orElse(List.of());
      table
          .once("fingerprint", table.required("fingerprint", FINGERPRINT), seen)
          .ifPresent(
              key -> name.ifPresent(known -> agents.add(new RemoteAgent(known, key, prefixes))));
    }
    if (!agents.isEmpty() && !resolver.has("listen")) {
      resolver.complain(
          "listen",
          "is missing, so no [[resolver.agent]] could connect; set it, as in listen ="
              + " \"[::]:5370\"");
    }
    return agents;
  }
}
