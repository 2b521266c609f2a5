package rollcall.resolver;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.net.DomainNames;
import rollcall.net.IpAddress;
import rollcall.net.Mac;

/**
 * What an admin typed to name a host: a MAC, an address, or a name with or without its zone. An
 * address may have its link after a %.
 */
public record HostSelector(
    Optional<Mac> mac, Optional<IpAddress> address, Optional<Name> name, Optional<String> link) {
  /** Reads one. Text that is none of the three matches no host. */
  public static HostSelector parse(String text) {
    Optional<Mac> mac = Mac.parse(text);
    int percent = text.indexOf('%');
    Optional<IpAddress> address =
        percent < 0 ? IpAddress.parse(text) : IpAddress.parseV6(text.substring(0, percent));
    return new HostSelector(
        mac,
        address,
        mac.isPresent() || address.isPresent() ? Optional.empty() : DomainNames.parseTyped(text),
        address.filter(found -> percent >= 0).map(found -> text.substring(percent + 1)));
  }

  /** The full names that it may mean: as typed, and then in each of the zones. */
  Stream<Name> namesIn(List<Name> zones) {
    return name.stream()
        .flatMap(
            typed ->
                Stream.concat(Stream.of(typed), zones.stream().flatMap(zone -> join(typed, zone))));
  }

  /** Whether it names this host. */
  public boolean matches(HostView host) {
    return mac.equals(Optional.of(host.mac()))
        || isName(host.name())
        || name.filter(typed -> typed.equals(host.publicName())).isPresent()
        || host.addresses().stream()
            .anyMatch(own -> isAddress(own.address(), own.linkId()) || isName(own.name()));
  }

  boolean isAddress(IpAddress own, LinkId on) {
    return address.equals(Optional.of(own))
        && link.map(typed -> typed.equals(on.link()) || typed.equals(on.spelling())).orElse(true);
  }

  private boolean isName(@Nullable Name full) {
    return full != null
        && full.labels() > 1
        && namesIn(List.of(new Name(full, 1))).anyMatch(full::equals);
  }

  private static Stream<Name> join(Name typed, Name zone) {
    try {
      return Stream.of(Name.concatenate(typed.relativize(Name.root), zone));
    } catch (org.xbill.DNS.NameTooLongException e) {
      return Stream.empty();
    }
  }
}
