package rollcall.publish;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.ARecord;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.DHCIDRecord;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;
import org.xbill.DNS.TXTRecord;
import org.xbill.DNS.Type;
import rollcall.net.IpAddress;
import rollcall.records.MarkedName;

/**
 * What a server holds at a name and at its marker.
 *
 * @param markerSet all TXT records at the marker's name, if one of them is a marker of any version
 * @param marker null if there is none that this version can read
 * @param exists whether the name answers, which a wildcard also makes it do
 * @param alias whether it is a CNAME or a delegation, where nothing can be added
 */
record NameOnServer(
    List<TXTRecord> markerSet,
    @Nullable OwnershipMarker marker,
    boolean exists,
    boolean alias,
    List<IpAddress> addresses,
    boolean hasA,
    @Nullable Dhcid dhcid) {
  static final NameOnServer ABSENT =
      new NameOnServer(List.of(), null, false, false, List.of(), false, null);

  /** Reads names of one zone, without needing a zone transfer. */
  static List<NameOnServer> read(ZoneClient zone, List<Name> names) throws RetryLaterException {
    List<Message> first =
        zone.ask(
            names.stream()
                .flatMap(
                    name ->
                        Stream.of(
                            ZoneClient.question(OwnershipMarker.nameFor(name), Type.TXT),
                            ZoneClient.question(name, Type.AAAA)))
                .toList());
    Iterator<Message> second =
        zone.ask(
                IntStream.range(0, names.size())
                    .filter(i -> exists(first.get(2 * i + 1)))
                    .mapToObj(names::get)
                    .flatMap(
                        name ->
                            Stream.of(
                                ZoneClient.question(name, Type.A),
                                ZoneClient.question(name, Type.DHCID)))
                    .toList())
            .iterator();
    List<NameOnServer> states = new ArrayList<>();
    for (int i = 0; i < names.size(); i++) {
      Name name = names.get(i);
      List<TXTRecord> texts =
          ZoneClient.answers(first.get(2 * i), OwnershipMarker.nameFor(name), TXTRecord.class);
      List<OwnershipMarker> markers =
          texts.stream().map(OwnershipMarker::parse).flatMap(Optional::stream).toList();
      Message reply = first.get(2 * i + 1);
      boolean exists = exists(reply);
      states.add(
          new NameOnServer(
              texts.stream().anyMatch(OwnershipMarker::isMarker) ? texts : List.of(),
              markers.size() == 1 ? markers.get(0) : null,
              exists,
              !reply.getHeader().getFlag(Flags.AA)
                  || !ZoneClient.answers(reply, name, CNAMERecord.class).isEmpty(),
              ZoneClient.answers(reply, name, AAAARecord.class).stream()
                  .map(record -> IpAddress.of(record.rdataToWireCanonical()))
                  .toList(),
              exists && !ZoneClient.answers(second.next(), name, ARecord.class).isEmpty(),
              exists
                  ? ZoneClient.answers(second.next(), name, DHCIDRecord.class).stream()
                      .map(Dhcid::of)
                      .findFirst()
                      .orElse(null)
                  : null));
    }
    return states;
  }

  /** A CNAME that leads nowhere comes with NXDOMAIN (RFC 6604). */
  private static boolean exists(Message reply) {
    return reply.getRcode() != Rcode.NXDOMAIN || !reply.getSection(Section.ANSWER).isEmpty();
  }

  /** The addresses whose AAAA rollcall wrote. */
  List<IpAddress> marked() {
    return marker == null ? List.of() : addresses.stream().filter(marker::lists).toList();
  }

  Optional<MarkedName> asMarked(Name name) {
    return Optional.ofNullable(marker)
        .map(
            found ->
                new MarkedName(name, found.owner(), found.source(), marked(), found.otherCards()));
  }
}
