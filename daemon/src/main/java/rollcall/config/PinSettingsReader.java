package rollcall.config;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.resolver.Pin;

/** Reads the {@code [[resolver.host]]} tables. Those with the same name are one pin. */
final class PinSettingsReader {
  private static final String PUBLIC_NAME = "public_name";

  private final Map<HostLabel, Pin> pins = new LinkedHashMap<>();
  private final Set<Object> seen = new HashSet<>();

  /** The table that first gave each public name. */
  private final Map<Name, SettingsTable> publicNames = new LinkedHashMap<>();

  private PinSettingsReader() {}

  /** The pins of a Resolver that names hosts in these zones. */
  static List<Pin> pins(SettingsTable resolver, List<Name> zones) {
    PinSettingsReader reader = new PinSettingsReader();
    resolver.tables("host").forEach(reader::read);
    reader.publicNames.forEach(
        (name, host) -> {
          Optional<Pin> sameOnLan =
              HostLabel.firstOf(name)
                  .filter(label -> zones.contains(new Name(name, 1)))
                  .map(reader.pins::get);
          if (!resolver.has("update")) {
            host.reject(PUBLIC_NAME, "needs a DNS server to update; add [resolver.update]");
          } else if (sameOnLan.isPresent()) {
            host.reject(
                PUBLIC_NAME,
                "is "
                    + name.toString(true)
                    + ", which the pin "
                    + sameOnLan.get().name()
                    + " has on the LAN; choose another name");
          }
        });
    return List.copyOf(reader.pins.values());
  }

  private void read(SettingsTable host) {
    Optional<HostLabel> name = host.required("name", ValueType.LABEL);
    List<Mac> macs = host.list("mac", ValueType.MAC).orElse(List.of());
    List<IpAddress> addresses = host.list("address", ValueType.ADDRESS).orElse(List.of());
    boolean keep = host.optional("keep", ValueType.BOOLEAN).orElse(false);
    Optional<Name> publicName = host.optional(PUBLIC_NAME, ValueType.PUBLIC_NAME);
    macs.forEach(mac -> host.unique("mac", Optional.of(mac), seen));
    addresses.forEach(address -> host.unique("address", Optional.of(address), seen));
    if (!host.has("mac") && !host.has("address")) {
      host.reject("mac", "is missing; say whose name this is with mac = [...] or address = [...]");
    }
    if (name.isPresent()) {
      publicName.ifPresent(present -> checkOnePerPin(host, name.get(), present));
      pins.merge(
          name.get(),
          new Pin(name.get(), macs, addresses, keep, publicName.orElse(null)),
          PinSettingsReader::join);
    }
  }

  private void checkOnePerPin(SettingsTable host, HostLabel pin, Name publicName) {
    Name earlier = Optional.ofNullable(pins.get(pin)).map(Pin::publicName).orElse(null);
    if (earlier != null && !earlier.equals(publicName)) {
      host.reject(
          PUBLIC_NAME,
          "differs from "
              + earlier.toString(true)
              + ", which a table above gives "
              + pin
              + "; keep one, and make the other a CNAME");
    } else if (earlier == null && publicNames.putIfAbsent(publicName, host) != null) {
      host.reject(
          PUBLIC_NAME,
          "is "
              + publicName.toString(true)
              + ", and so is that of another pin above; keep one, or give both tables the same"
              + " name");
    }
  }

  private static Pin join(Pin one, Pin other) {
    return new Pin(
        one.name(),
        Stream.concat(one.macs().stream(), other.macs().stream()).toList(),
        Stream.concat(one.addresses().stream(), other.addresses().stream()).toList(),
        one.keep() || other.keep(),
        one.publicName() == null ? other.publicName() : one.publicName());
  }
}
