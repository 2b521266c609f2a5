package rollcall.resolver;

import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.net.HostId;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/** The pins in force: those of the configuration, and those made by command. */
final class PinTable {
  private final Map<Mac, Pin> configured = new HashMap<>();
  private final Map<IpAddress, Pin> byAddress = new HashMap<>();
  private final Map<Mac, Pin> byCommand = new HashMap<>();
  private final Map<HostLabel, Pin> byName = new HashMap<>();

  /** Those whose public name lies among the LAN's names, by its first label. */
  private final Map<HostLabel, Pin> byPublicLabel = new HashMap<>();

  PinTable(ResolverPolicy policy) {
    for (Pin pin : policy.pins()) {
      Name publicName = pin.publicName();
      if (publicName != null && policy.zones().contains(new Name(publicName, 1))) {
        HostLabel.firstOf(publicName).ifPresent(label -> byPublicLabel.put(label, pin));
      }
      pin.macs().forEach(mac -> configured.put(mac, pin));
      pin.addresses().forEach(address -> byAddress.put(address, pin));
      byName.put(pin.name(), pin);
    }
  }

  /** A MAC's pin is for the first machine with that MAC. */
  @Nullable Pin of(HostId host) {
    return host.isFirst() ? of(host.mac()) : null;
  }

  @Nullable Pin of(Mac mac) {
    return configured.getOrDefault(mac, byCommand.get(mac));
  }

  @Nullable Pin of(IpAddress address) {
    return byAddress.get(address);
  }

  @Nullable Pin named(HostLabel name) {
    return byName.get(name);
  }

  /** The pin whose public name keeps hosts on the LAN from having this label. */
  @Nullable Pin withPublicLabel(HostLabel label) {
    return byPublicLabel.get(label);
  }

  Collection<Pin> all() {
    return byName.values();
  }

  Set<Mac> byCommand() {
    return byCommand.keySet();
  }

  boolean isConfigured(Mac mac) {
    return configured.containsKey(mac);
  }

  /**
   * Adds a pin made by command, unless the MAC is in the configuration or the name is spoken for.
   */
  boolean add(Mac mac, Pin pin) {
    Pin other = byName.get(pin.name());
    if (isConfigured(mac)
        || byPublicLabel.containsKey(pin.name())
        || (other != null && !other.equals(byCommand.get(mac)))) {
      return false;
    }
    remove(mac);
    byCommand.put(mac, pin);
    byName.put(pin.name(), pin);
    return true;
  }

  /** Removes the MAC's pin if it was made by command. */
  @Nullable Pin remove(Mac mac) {
    Pin pin = byCommand.remove(mac);
    if (pin != null) {
      byName.remove(pin.name());
    }
    return pin;
  }
}
