package rollcall.agent;

import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.report.ClaimSource;
import rollcall.wire.Payload;

/**
 * What a host's DNS-SD records say of it: its name as their target, a friendly name and its model.
 * Reflectors and sleep proxies repeat other hosts' records.
 */
final class ServiceClaims {
  /** The best first. */
  private static final List<String> MODEL_KEYS = List.of("model", "md", "ty");

  private static final int LONGEST_TEXT = 63;

  private final LinkHost host;
  private boolean repeatsOthers;

  /** The claims that came with no address record to show whose they are. */
  private final Set<ClaimSource> unproven = EnumSet.noneOf(ClaimSource.class);

  /**
   * The instance that gave each claim. Another one does not replace it, so that two cannot take
   * turns.
   */
  private final Map<ClaimSource, Name> givers = new EnumMap<>(ClaimSource.class);

  private int modelRank = MODEL_KEYS.size();

  ServiceClaims(LinkHost host) {
    this.host = host;
  }

  /** Takes an mDNS message, in which these names are tied to the host's own addresses. */
  void onMessage(Payload.NameBindings message, Set<Name> ownNames) {
    if (!ownNames.isEmpty()) {
      unproven.remove(ClaimSource.MDNS);
    } else if (!message.bindings().isEmpty()) {
      repeatsOthers = true;
      unproven.forEach(
          source ->
              host.onClaimsChanged(
                  new HostClaims(source.remove(host.claims().names()), host.claims().dhcp())));
      unproven.clear();
    }
    Set<Name> targets =
        message.services().stream()
            .flatMap(service -> Stream.ofNullable(service.target()))
            .collect(Collectors.toSet());
    boolean allOwn =
        ownNames.containsAll(targets)
            && message.bindings().stream().allMatch(binding -> ownNames.contains(binding.name()));
    for (Payload.Service service : message.services()) {
      Name target = service.target();
      boolean proven = target == null ? allOwn && !ownNames.isEmpty() : ownNames.contains(target);
      if (proven
          || (!repeatsOthers
              && message.bindings().isEmpty()
              && targets.stream().allMatch(any -> targets.size() == 1 && mayBeOwn(any)))) {
        onOwnService(service, proven);
      }
    }
  }

  private boolean mayBeOwn(Name target) {
    String known = host.claims().names().get(ClaimSource.MDNS);
    return known == null || known.equalsIgnoreCase(text(target));
  }

  private static String text(Name name) {
    return new Payload.Binding(name, null, false, false).text();
  }

  private void onOwnService(Payload.Service service, boolean proven) {
    Name target = service.target();
    if (target != null && !host.claims().names().containsKey(ClaimSource.MDNS)) {
      claim(ClaimSource.MDNS, text(target), service, proven);
    }
    String instance = text(service.instance());
    Map<String, String> attributes = service.attributes();
    // A group of speakers, and a printer that the host shares, are not the host.
    if ("Google Cast Group".equals(attributes.get("md")) || instance.contains(" @ ")) {
      return;
    }
    String friendly = attributes.getOrDefault("fn", attributes.get("name"));
    if (friendly != null && isGiver(ClaimSource.FRIENDLY_NAME, service)) {
      claim(ClaimSource.FRIENDLY_NAME, shortened(friendly), service, proven);
    }
    for (int rank = 0; rank < MODEL_KEYS.size(); rank++) {
      String key = MODEL_KEYS.get(rank);
      String model = attributes.get(key);
      // In AirPlay's audio service, md lists kinds of metadata.
      boolean isModel = !(key.equals("md") && instance.endsWith("._raop._tcp.local"));
      if (model != null
          && isModel
          && (rank < modelRank || (rank == modelRank && isGiver(ClaimSource.MODEL, service)))) {
        modelRank = rank;
        claim(ClaimSource.MODEL, shortened(model), service, proven);
      }
    }
  }

  private boolean isGiver(ClaimSource source, Payload.Service service) {
    return givers.getOrDefault(source, service.instance()).equals(service.instance());
  }

  private static String shortened(String text) {
    return text.substring(
        0,
        text.offsetByCodePoints(0, Math.min(LONGEST_TEXT, text.codePointCount(0, text.length()))));
  }

  private void claim(ClaimSource source, String text, Payload.Service service, boolean proven) {
    if (proven) {
      unproven.remove(source);
    } else if (!text.equals(host.claims().names().get(source))) {
      unproven.add(source);
    }
    givers.put(source, service.instance());
    host.onNameClaimed(source, text);
  }
}
