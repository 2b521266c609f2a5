package rollcall.report;

import java.util.EnumMap;
import java.util.Map;
import java.util.regex.Matcher;
import rollcall.net.Label;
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

  /** The claims, with this voice's set to a name. An empty name says nothing, nor does drift. */
  public Map<Voice, String> add(Map<Voice, String> claims, String name) {
    String before = claims.get(this);
    if (name.isEmpty()
        || name.equals(before)
        || (this == MDNS && before != null && isDrift(before, name))) {
      return claims;
    }
    Map<Voice, String> changed = new EnumMap<>(Voice.class);
    changed.putAll(claims);
    changed.put(this, name);
    return Map.copyOf(changed);
  }

  /** Avahi counts up from {@code foo} to {@code foo-2} when it hears itself, which is no rename. */
  private static boolean isDrift(String before, String after) {
    Matcher next = Label.NUMBERED.matcher(Label.stem(after));
    if (!next.matches() || next.group(2).equals("1")) {
      return false;
    }
    Matcher last = Label.NUMBERED.matcher(Label.stem(before));
    return Label.stem(before).equals(next.group(1))
        || (last.matches()
            && last.group(1).equals(next.group(1))
            && !last.group(2).equals("1")
            && Integer.parseInt(last.group(2)) < Integer.parseInt(next.group(2)));
  }
}
