package rollcall.report;

import java.util.EnumMap;
import java.util.Map;
import rollcall.net.NameSource;

/** A way in which a host says its name. Of two with one source, the earlier counts for more. */
public enum Voice {
  SELF(NameSource.SELF),
  DHCP4(NameSource.DHCP),
  DHCP6(NameSource.DHCP),
  NODE_INFO(NameSource.NODE_INFO),
  MDNS(NameSource.MDNS),
  LLMNR(NameSource.LLMNR);

  private final NameSource source;

  Voice(NameSource source) {
    this.source = source;
  }

  /** The source that settings and JSON know it by. */
  public NameSource source() {
    return source;
  }

  /** The claims, with this voice's set to a name. An empty name says nothing. */
  public Map<Voice, String> add(Map<Voice, String> claims, String name) {
    if (name.isEmpty() || name.equals(claims.get(this))) {
      return claims;
    }
    Map<Voice, String> changed = new EnumMap<>(Voice.class);
    changed.putAll(claims);
    changed.put(this, name);
    return Map.copyOf(changed);
  }
}
