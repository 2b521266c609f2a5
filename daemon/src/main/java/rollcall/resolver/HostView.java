package rollcall.resolver;

import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Name;
import rollcall.loop.Timeline;
import rollcall.net.IpAddress;
import rollcall.net.Label;
import rollcall.net.Mac;
import rollcall.net.NameSource;
import rollcall.report.Evidence;
import rollcall.report.Kind;

/** A host as commands show it. Its name is that of its main seat; null if it has none. */
public record HostView(
    @Nullable Name name,
    @Nullable String claimed,
    @Nullable NameSource source,
    Mac mac,
    boolean online,
    Instant firstSeen,
    Instant lastSeen,
    String reason,
    List<AddressView> addresses) {

  /**
   * One of its addresses.
   *
   * @param name the name that has its AAAA, or null if it is not published
   */
  public record AddressView(
      IpAddress address, Kind kind, @Nullable Name name, Place place, String reason) {}

  /** Tells the hosts that have this MAC, address or name, with or without its zone. */
  public static Predicate<HostView> knownAs(String key) {
    Optional<Mac> mac = Mac.parse(key);
    Optional<IpAddress> address = IpAddress.parseV6(key);
    Optional<Label> label = Label.typed(Label.stem(key), List.of());
    String zone =
        key.contains(".") ? key.substring(key.indexOf('.') + 1).replaceFirst("\\.$", "") : "";
    return host ->
        mac.equals(Optional.of(host.mac))
            || host.addresses.stream().anyMatch(own -> address.equals(Optional.of(own.address)))
            || Stream.concat(
                    Stream.ofNullable(host.name),
                    host.addresses.stream().flatMap(own -> Stream.ofNullable(own.name)))
                .anyMatch(
                    name ->
                        Label.firstOf(name).equals(label)
                            && (zone.isEmpty()
                                || new Name(name, 1).toString(true).equalsIgnoreCase(zone)));
  }

  static Optional<Seat> mainSeat(Host host) {
    return host.seats.stream()
        .min(
            Comparator.comparing((Seat each) -> each.addresses.isEmpty())
                .thenComparing(each -> each.addressPin != null)
                .thenComparing(each -> each.idleSince != Timeline.NEVER));
  }

  static HostView of(Host host, List<Placement> placements, Policy policy, Timeline timeline) {
    Seat seat = mainSeat(host).orElse(null);
    String claimed =
        seat != null && seat.wish.claimed() != null
            ? seat.wish.claimed()
            : host.claims.entrySet().stream()
                .min(Map.Entry.comparingByKey())
                .map(Map.Entry::getValue)
                .orElse(null);
    return new HostView(
        seat == null ? null : seat.name(),
        claimed,
        seat == null ? null : seat.wish.source(),
        host.mac,
        host.isOnline(),
        Moment.date(host.firstSeen, timeline),
        Moment.date(host.lastSeen, timeline),
        seat == null ? whyNameless(host, policy) : why(seat),
        placements.stream()
            .map(placement -> view(host, placement))
            .sorted(Comparator.comparing(AddressView::address))
            .toList());
  }

  private static AddressView view(Host host, Placement placement) {
    Optional<Seat> seat =
        Optional.ofNullable(placement.seatIn(host)).filter(found -> placement.forward());
    String verdict =
        seat.map(found -> "published as " + found.name().toString(true))
            .orElse(
                "not published: "
                    + (placement.forward() ? "the host has no name" : placement.obstacle()));
    Evidence evidence = placement.sighting().evidence();
    return new AddressView(
        placement.address(),
        evidence.kind(),
        seat.map(Seat::name).orElse(null),
        placement.presence().place,
        evidence.reason() + "; " + verdict);
  }

  private static String whyNameless(Host host, Policy policy) {
    if (policy.pinnedOnly()) {
      return "it has no pin, and pinned_only is on";
    }
    return host.asked
        ? "it gave no usable name, and nameless is \"skip\""
        : "it is still being asked for its name";
  }

  private static String why(Seat seat) {
    String origin =
        switch (seat.wish.source()) {
          case PINNED -> "pinned by the admin";
          case DHCP -> "the name that it gave to DHCP";
          case NODE_INFO -> "its answer to a Node Information query";
          case MDNS -> "the name that it uses in mDNS";
          case LLMNR -> "the name that it uses in LLMNR";
          case SELF -> "this machine's host name";
          case DNS -> "taken back from the zone";
          case GENERATED ->
              seat.host.claims.isEmpty() ? "it gave no name" : "it gave no usable name";
        };
    if (!seat.isWaiting()) {
      return origin;
    }
    return origin
        + "; "
        + seat.wish.label()
        + (seat.refused.contains(seat.wish.label()) ? " is taken in DNS" : " went to another host");
  }
}
