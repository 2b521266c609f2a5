package rollcall.report;

import java.util.EnumMap;
import java.util.Map;
import rollcall.net.HostLabel;
import rollcall.net.NameSource;
import rollcall.net.NumberedName;
import rollcall.net.WeakNames;

/**
 * A protocol in which a host gives its name. Of two with one source, the earlier counts for more.
 */
public enum ClaimSource {
  SELF(NameSource.SELF),
  /** The DHCP server's name for it, from a lease file. It may be the admin's reservation. */
  LEASE4(NameSource.DHCP),
  LEASE6(NameSource.DHCP),
  DHCP4(NameSource.DHCP),
  DHCP6(NameSource.DHCP),
  NODE_INFO(NameSource.NODE_INFO),
  MDNS(NameSource.MDNS),
  LLMNR(NameSource.LLMNR),
  NETBIOS(NameSource.NETBIOS),
  /** What its owner calls it, from an mDNS TXT record. It replaces only a weak name. */
  FRIENDLY_NAME(NameSource.MDNS),
  /**
   * Its hardware, from an mDNS TXT record. It is kept and sent with its names, and is never one.
   */
  MODEL(NameSource.MDNS);

  private final NameSource source;

  ClaimSource(NameSource source) {
    this.source = source;
  }

  /** The source that settings and JSON know it by. */
  public NameSource source() {
    return source;
  }

  /** Whether it gives the name that the host goes by on the network. */
  public boolean isHostName() {
    return this != FRIENDLY_NAME && this != MODEL;
  }

  /** The claims, with this source's set to a name. An empty name says nothing, nor does drift. */
  public Map<ClaimSource, String> add(Map<ClaimSource, String> claims, String name) {
    String before = claims.get(this);
    if (name.isEmpty()
        || name.equals(before)
        || (this == MDNS
            && before != null
            && isConflictRename(before, name)
            && !WeakNames.isWeak(before))) {
      return claims;
    }
    Map<ClaimSource, String> changed = new EnumMap<>(ClaimSource.class);
    changed.putAll(claims);
    changed.put(this, name);
    if (this == NETBIOS && before != null) {
      // Version 1 of the Agent protocol carries a NetBIOS name as an LLMNR one, which ranks higher.
      changed.remove(LLMNR, before);
    }
    return Map.copyOf(changed);
  }

  /** The claims without this source's. */
  public Map<ClaimSource, String> remove(Map<ClaimSource, String> claims) {
    if (!claims.containsKey(this)) {
      return claims;
    }
    Map<ClaimSource, String> changed = new EnumMap<>(claims);
    changed.remove(this);
    return Map.copyOf(changed);
  }

  /**
   * Avahi counts up from {@code foo} to {@code foo-2} when it hears itself, which is no new name.
   * In a weak name such as {@code Android-4} the number is all that tells hosts apart.
   */
  public static boolean isConflictRename(String before, String after) {
    NumberedName last = NumberedName.of(HostLabel.firstLabel(before));
    NumberedName next = NumberedName.of(HostLabel.firstLabel(after));
    return (next.number() > 1 && next.base().equals(HostLabel.firstLabel(before)))
        || (next.base().equals(last.base()) && next.number() > last.number());
  }
}
