package rollcall.config;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import rollcall.channel.ResolverClient;
import rollcall.net.Endpoint;
import rollcall.net.IpPrefix;
import rollcall.net.KeyFingerprint;
import rollcall.resolver.AllowedAgent;
import rollcall.resolver.LinkId;

/** Reads the tables by which Agents and Resolvers on different machines know each other. */
final class ChannelSettingsReader {
  static final ValueType<Endpoint> ADDRESS = ValueType.endpoint(5370);

  private static final ValueType<KeyFingerprint> FINGERPRINT =
      ValueType.text(
          "what \"rollcall identity\" prints on the other machine, as in \"sha256:\" and 64 hex"
              + " digits",
          KeyFingerprint::parse);
  private static final ValueType<String> NAME =
      ValueType.text(
          "up to 63 letters, digits, dots, hyphens and underscores, and not \"local\"",
          text ->
              Optional.of(text.toLowerCase(Locale.ROOT))
                  .filter(
                      name ->
                          name.matches("[a-z0-9][a-z0-9._-]{0,62}") && !name.equals(LinkId.LOCAL)));

  private ChannelSettingsReader() {}

  static List<ResolverClient.Peer> resolvers(SettingsTable agent) {
    List<ResolverClient.Peer> peers = new ArrayList<>();
    Set<Object> seen = new HashSet<>();
    for (SettingsTable table : agent.tables("resolver")) {
      Optional<Endpoint> address =
          table.unique("address", table.required("address", ADDRESS), seen);
      table
          .unique("fingerprint", table.required("fingerprint", FINGERPRINT), seen)
          .ifPresent(
              key -> address.ifPresent(where -> peers.add(new ResolverClient.Peer(where, key))));
    }
    return peers;
  }

  static List<AllowedAgent> agents(SettingsTable resolver) {
    List<AllowedAgent> agents = new ArrayList<>();
    Set<Object> seen = new HashSet<>();
    for (SettingsTable table : resolver.tables("agent")) {
      Optional<String> name = table.unique("name", table.required("name", NAME), seen);
      List<IpPrefix> prefixes = table.list("prefixes", ValueType.PREFIX).orElse(List.of());
      table
          .unique("fingerprint", table.required("fingerprint", FINGERPRINT), seen)
          .ifPresent(
              key -> name.ifPresent(known -> agents.add(new AllowedAgent(known, key, prefixes))));
    }
    if (!agents.isEmpty() && !resolver.has("listen")) {
      resolver.reject(
          "listen",
          "is missing, so no [[resolver.agent]] could connect; set it, as in listen ="
              + " \"[::]:5370\"");
    }
    return agents;
  }
}
