package rollcall.wire;

import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.xbill.DNS.Name;
import rollcall.base.Text;

/** Gathers one mDNS message's SRV and TXT records by their instance (RFC 6763). */
final class ServiceRecords {
  private static final Set<String> KEYS = Set.of("fn", "name", "model", "md", "ty");
  private static final int LIMIT = 32;
  private final Map<Name, Payload.Service> services = new LinkedHashMap<>();

  List<Payload.Service> all() {
    return List.copyOf(services.values());
  }

  void onTarget(Name instance, Name target) {
    Payload.Service known = services.get(instance);
    put(new Payload.Service(instance, target, known == null ? Map.of() : known.attributes()));
  }

  /** Takes the strings that are whole. Of two with one key, the first counts (section 6.4). */
  void onText(Name instance, byte[] data) {
    Map<String, String> attributes = new HashMap<>();
    int at = 0;
    while (at < data.length && at + Byte.toUnsignedInt(data[at]) < data.length) {
      int end = at + 1 + Byte.toUnsignedInt(data[at]);
      String[] pair = Text.decode(Arrays.copyOfRange(data, at + 1, end)).split("=", 2);
      String key = pair[0].toLowerCase(Locale.ROOT);
      if (pair.length == 2 && KEYS.contains(key) && !pair[1].isBlank()) {
        attributes.putIfAbsent(key, pair[1].strip());
      }
      at = end;
    }
    Payload.Service known = services.get(instance);
    if (!attributes.isEmpty()) {
      put(
          new Payload.Service(
              instance, known == null ? null : known.target(), Map.copyOf(attributes)));
    }
  }

  private void put(Payload.Service service) {
    if (services.size() < LIMIT || services.containsKey(service.instance())) {
      services.put(service.instance(), service);
    }
  }
}
