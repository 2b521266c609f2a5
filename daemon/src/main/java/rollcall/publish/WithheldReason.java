package rollcall.publish;

import org.xbill.DNS.Name;
import rollcall.records.DnsOutcome;

/** Why rollcall writes no record for an address, and so no PTR. */
enum WithheldReason {
  WAITING_FOR_DHCP_SERVER("not published yet: the DHCP server has 3 s to write its own A"),
  LEFT_TO_DHCP_SERVER(
      "not published: leased addresses in this zone are left to the DHCP server, which has written"
          + " no such A at %s"),
  WRITTEN_BY_DHCP_SERVER("published as %s by the DHCP server"),
  FOREIGN_A("not published: %s has an A that rollcall did not write"),
  NAME_LEFT_ALONE(
      "not published: %s has an AAAA of this host's that rollcall did not write, and is left alone;"
          + " pin the name to add to it"),
  REFUSED("not published: the DNS server refuses this record at %s; see rollcall status");

  private final String text;

  WithheldReason(String text) {
    this.text = text;
  }

  DnsOutcome outcomeAt(Name name) {
    return new DnsOutcome(this == WRITTEN_BY_DHCP_SERVER, text.replace("%s", name.toString(true)));
  }
}
