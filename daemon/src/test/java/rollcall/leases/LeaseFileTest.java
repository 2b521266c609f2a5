package rollcall.leases;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import rollcall.agent.DhcpLease;
import rollcall.net.DhcpIdentity;
import rollcall.net.IpAddress;
import rollcall.sim.TestPackets;

class LeaseFileTest {
  private static final Instant NOW = Instant.ofEpochSecond(1_800_000_000);
  private static final DhcpLease PRINTER =
      new DhcpLease(
          TestPackets.mac("00:00:5e:00:53:01"),
          IpAddress.parse("192.0.2.5").orElseThrow(),
          "printer",
          new DhcpIdentity(1, "0100005e005301"));
  private static final DhcpLease NAS =
      new DhcpLease(
          null, TestPackets.address("2001:db8::5"), "nas", new DhcpIdentity(2, "0003000141"));

  @Test
  void dnsmasqWithATemporaryLeaseAndALineBeingWritten() {
    assertThat(
            LeaseFileParser.parse(
                """
                1800000100 00:00:5e:00:53:01 192.0.2.5 printer 01:00:00:5e:00:53:01
                duid 00:01:00:01:aa
                1800000200 7 2001:db8::5 nas 00:03:00:01:41
                1800000200 T7 2001:db8::6 nas 00:03:00:01:41
                1800000300 00:00:5e:00\
                """,
                NOW))
        .contains(
            Stream.of(PRINTER, NAS)
                .map(
                    row ->
                        new DhcpLease(row.mac(), row.address(), row.name(), row.identity(), true))
                .toList());
  }

  @Test
  void keaWhereTheLastRowOfAnAddressCounts() {
    assertThat(
            LeaseFileParser.parse(
                """
                address,hwaddr,client_id,valid_lifetime,expire,subnet_id,fqdn_fwd,fqdn_rev,hostname,state,user_context
                192.0.2.5,00:00:5e:00:53:01,01:00:00:5e:00:53:01,60,1800000050,1,0,0,old,0,
                192.0.2.6,00:00:5e:00:53:02,,60,1800000050,1,0,0,released,0,
                192.0.2.7,00:00:5e:00:53:03,,60,1700000000,1,0,0,ended,0,
                192.0.2.5,00:00:5e:00:53:01,01:00:00:5e:00:53:01,60,1800000100,1,0,0,printer,0,
                192.0.2.6,00:00:5e:00:53:02,,0,1800000050,1,0,0,released,0,
                address,duid,valid_lifetime,expire,subnet_id,pref_lifetime,lease_type,iaid,prefix_len,fqdn_fwd,fqdn_rev,hostname,hwaddr,state
                2001:db8::5,00:03:00:01:41,60,1800000200,1,30,0,7,128,0,0,nas,,0
                2001:db8:9::,00:03:00:01:41,60,1800000200,1,30,2,7,56,0,0,delegated,,0
                """,
                NOW))
        .contains(List.of(PRINTER, NAS));
  }

  @Test
  void iscDhcpdWithOctalEscapes() {
    assertThat(
            LeaseFileParser.parse(
                """
                # The format of this file is documented in the dhcpd.leases(5) manual page.
                lease 192.0.2.5 {
                  ends 5 2027/01/15 08:01:40;
                  binding state active;
                  next binding state free;
                  hardware ethernet 00:00:5e:00:53:01;
                  uid "\\001\\000\\000^\\000S\\001";
                  client-hostname "printer";
                }
                lease 192.0.2.6 { ends never; binding state free; hardware ethernet 00:00:5e:00:53:02; }
                ia-na "\\007\\000\\000\\000\\000\\003\\000\\001A" {
                  iaaddr 2001:db8::5 { binding state active; ends epoch 1800000200; set ddns-fwd-name = "nas"; }
                }
                """,
                NOW))
        .contains(List.of(PRINTER, NAS));
  }

  @Test
  void anEmptyFileHasNoLeasesAndAnotherKindIsRefused() {
    assertThat(LeaseFileParser.parse("", NOW)).contains(List.of());
    assertThat(LeaseFileParser.parse("127.0.0.1 localhost\n", NOW)).isEmpty();
  }
}
