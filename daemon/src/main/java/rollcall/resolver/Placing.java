package rollcall.resolver;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.xbill.DNS.Name;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.report.Kind;
import rollcall.report.Sighting;

/** Applies the settings and the links' prefixes to addresses. */
final class Placing {
  private final Policy policy;
  private final Pins pins;
  private final AddressBook book;
  private final Map<Place, List<IpPrefix>> prefixes = new LinkedHashMap<>();

  Placing(Policy policy, Pins pins, AddressBook book) {
    this.policy = policy;
    this.pins = pins;
    this.book = book;
  }

  Map<Place, List<IpPrefix>> prefixes() {
    return prefixes;
  }

  boolean isOnLink(Place place, IpAddress address) {
    return IpPrefix.anyContains(prefixes.getOrDefault(place, List.of()), address);
  }

  List<Placement> of(Host host) {
    List<Placement> placements = new ArrayList<>();
    for (Presence presence : host.presences) {
      presence.addresses.forEach(sighting -> placements.add(place(host, presence, sighting)));
    }
    return placements;
  }

  private Placement place(Host host, Presence presence, Sighting sighting) {
    IpAddress address = sighting.address();
    Pin pin = pins.of(address);
    boolean onLink = isOnLink(presence.place, address);
    Name zone = onLink && !address.isLinkLocal() ? policy.zoneOf(address) : zoneOf(presence);
    String obstacle = "";
    boolean pointer = false;
    if (presence.gone) {
      obstacle = "the host has been silent for longer than offline_after";
    } else if (!onLink) {
      obstacle = "outside the link's prefixes";
    } else if (address.isLinkLocal()) {
      obstacle = policy.linkLocal() ? "" : "link_local is off";
    } else if (!host.equals(book.owner(address))) {
      obstacle = "another host had it first";
    } else if (sighting.evidence().kind() == Kind.TEMPORARY
        && pin == null
        && policy.temporary() != Policy.Temporary.PUBLISH) {
      pointer = policy.temporary() == Policy.Temporary.PTR;
      obstacle = pointer ? "temporary addresses get only a PTR" : "temporary addresses are skipped";
    } else {
      pointer = true;
    }
    return new Placement(presence, sighting, zone, pin, pointer, obstacle);
  }

  /** The zone for an address that does not say: that of its siblings, or else of its link. */
  private Name zoneOf(Presence presence) {
    if (policy.subnets().isEmpty()) {
      return policy.zone();
    }
    Stream<IpAddress> siblings =
        presence.addresses.stream()
            .map(Sighting::address)
            .filter(address -> isOnLink(presence.place, address));
    Stream<IpAddress> bases =
        prefixes.getOrDefault(presence.place, List.of()).stream().map(IpPrefix::base);
    return Stream.concat(siblings, bases)
        .filter(address -> !address.isLinkLocal())
        .findFirst()
        .map(policy::zoneOf)
        .orElse(policy.zone());
  }
}
