package rollcall.publish;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.SOARecord;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/**
 * What a server says of the zone for some names.
 *
 * @param soa null if it has no such zone
 * @param dname the owner of a DNAME that hides all those names; null if there is none
 */
record ZoneLocation(@Nullable SOARecord soa, @Nullable Name dname, int rcode) {
  /** Looks for the zone that holds the names below the client's base. */
  static ZoneLocation find(ZoneClient zone) throws RetryLaterException {
    List<Message> replies =
        zone.exchange(
            List.of(
                ZoneClient.question(zone.base, Type.SOA),
                ZoneClient.question(zone.base, Type.DNAME)));
    Optional<Name> dname =
        replies.stream()
            .flatMap(reply -> reply.getSection(Section.ANSWER).stream())
            .filter(
                record -> record.getType() == Type.DNAME && zone.base.subdomain(record.getName()))
            .map(Record::getName)
            .findFirst();
    Message reply = replies.get(0);
    if (dname.isPresent()) {
      return new ZoneLocation(null, dname.get(), reply.getRcode());
    }
    // A wildcard CNAME answers for a subdomain that has no names yet, with no SOA or its target's.
    Name name = zone.base;
    while (name.labels() > 1 && !ZoneClient.answers(reply, name, CNAMERecord.class).isEmpty()) {
      name = new Name(name, 1);
      reply = zone.exchange(List.of(ZoneClient.question(name, Type.SOA))).get(0);
    }
    return new ZoneLocation(soaOf(reply, name), null, reply.getRcode());
  }

  private static @Nullable SOARecord soaOf(Message reply, Name name) {
    return Stream.concat(
            reply.getSection(Section.ANSWER).stream(), reply.getSection(Section.AUTHORITY).stream())
        .filter(SOARecord.class::isInstance)
        .map(SOARecord.class::cast)
        .filter(
            found ->
                reply.getHeader().getFlag(Flags.AA)
                    && name.subdomain(found.getName())
                    && !isPlaceholder(found))
        .findFirst()
        .orElse(null);
  }

  /** BIND answers for private and documentation prefixes from built-in empty zones (RFC 6303). */
  private static boolean isPlaceholder(SOARecord soa) {
    return soa.getSerial() == 0 && soa.getAdmin().equals(Name.root);
  }
}
