package rollcall.publish;

import java.util.List;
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
  /**
   * Looks for the zone that holds the names below the client's base.
   *
   * @param last what was found before, which holds for as long as its SOA
   */
  static ZoneLocation find(ZoneClient zone, @Nullable ZoneLocation last)
      throws RetryLaterException {
    Message reply = ask(zone, zone.base, Type.SOA);
    // A wildcard CNAME answers for a subdomain that has no names yet, with no SOA or its target's.
    Name name = zone.base;
    Name dname = dnameIn(reply, name);
    while (dname == null
        && name.labels() > 1
        && !ZoneClient.answers(reply, name, CNAMERecord.class).isEmpty()) {
      name = new Name(name, 1);
      reply = ask(zone, name, Type.SOA);
    }
    SOARecord soa = soaOf(reply, name);
    // A DNAME does not hide its own name.
    if (dname == null
        && soa != null
        && !zone.singleName
        && (last == null || last.soa == null || last.soa.getSerial() != soa.getSerial())) {
      dname = dnameIn(ask(zone, zone.base, Type.DNAME), zone.base);
    }
    return new ZoneLocation(dname == null ? soa : null, dname, reply.getRcode());
  }

  private static Message ask(ZoneClient zone, Name name, int type) throws RetryLaterException {
    return zone.exchange(List.of(ZoneClient.question(name, type))).get(0);
  }

  private static @Nullable Name dnameIn(Message reply, Name name) {
    for (Record record : reply.getSection(Section.ANSWER)) {
      if (record.getType() == Type.DNAME && name.subdomain(record.getName())) {
        return record.getName();
      }
    }
    return null;
  }

  private static @Nullable SOARecord soaOf(Message reply, Name name) {
    for (int section : new int[] {Section.ANSWER, Section.AUTHORITY}) {
      for (Record record : reply.getSection(section)) {
        if (record instanceof SOARecord soa
            && reply.getHeader().getFlag(Flags.AA)
            && name.subdomain(soa.getName())
            && !isPlaceholder(soa)) {
          return soa;
        }
      }
    }
    return null;
  }

  /** BIND answers for private and documentation prefixes from built-in empty zones (RFC 6303). */
  private static boolean isPlaceholder(SOARecord soa) {
    return soa.getSerial() == 0 && soa.getAdmin().equals(Name.root);
  }
}
