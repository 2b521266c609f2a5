package rollcall.leases;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import rollcall.agent.DhcpLease;
import rollcall.sim.TestPackets;

/** A file in each format, with one character for each octet, and a short spelling of leases. */
public final class LeaseSamples {
  static final Instant NOW = Instant.ofEpochSecond(1_800_000_000);

  private static final Map<LeaseFormat, String> FILES =
      Map.of(
          LeaseFormat.DNSMASQ,
              """
              1800000100 00:00:5e:00:53:01 192.0.2.5 printer 01:00:00:5e:00:53:01
              1799999999 00:00:5e:00:53:02 192.0.2.6 ended *
              duid 00:01:00:01:aa
              1800000200 7 2001:db8::5 nas 00:03:00:01:41
              1800000200 T7 2001:db8::6 nas 00:03:00:01:41
              1800000300 00:00:5e:00\
              """,
          LeaseFormat.KEA,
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
          LeaseFormat.ISC,
              """
              # The format of this file is documented in the dhcpd.leases(5) manual page.
              authoring-byte-order little-endian;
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
          LeaseFormat.ODHCPD,
              """
              2001:db8::5\tnas.lan\tnas
              # br-lan 0003000141 1f nas 1800000200 5 128 2001:db8::5/128 fd00::5/128
              # br-lan 0003000141 2 nas 1800000200 4 62 2001:db8:0:4::/62
              # br-lan 0003000142 1 ended 0 6 128 2001:db8::6/128
              # br-lan 0003000143 1 no-prefix 1800000200 7 128
              # br-lan 00005e005301 ipv4 printer 1800000100 c0000205 32 192.0.2.5/32
              # br-lan 0:0:5e:0:53:2 ipv4 - -1 c0000206 32 192.0.2.6/32
              """,
          LeaseFormat.UDHCPD, udhcpd("printer"),
          LeaseFormat.NETWORKD,
              """
              {"BootID":"00112233445566778899aabbccddeeff","Address":[192,0,2,1],"PrefixLength":24,"Leases":[
              {"ClientId":[255,0,0,0,7,0,3,0,1,65],"Address":[192,0,2,6],"HardwareAddressType":1,"HardwareAddressLength":6,
               "HardwareAddress":[0,0,94,0,83,2,0,0,0,0,0,0,0,0,0,0],"ExpirationRealtimeUSec":18446744073709551615},
              {"ClientId":[1,0,0,94,0,83,1],"Address":[192,0,2,5],"Hostname":"printer","ExpirationRealtimeUSec":1800000100000000},
              {"ClientId":[1,0,0,94,0,83,3],"Address":[192,0,2,7],"Hostname":"ended","ExpirationRealtimeUSec":1799999999000000}]}
              """,
          LeaseFormat.ADGUARD,
              """
              {"version":1,"leases":[
              {"expires":"","ip":"2001:db8::5","hostname":"nas","mac":"00:00:5e:00:53:04","static":true},
              {"expires":"2027-01-15T03:01:40-05:00","ip":"192.0.2.5","hostname":"printer","mac":"00:00:5e:00:53:01","static":false},
              {"expires":"2027-01-15T08:02:00Z","ip":"192.0.2.6","hostname":"192-0-2-6","mac":"00:00:5e:00:53:02","static":false},
              {"expires":"2027-01-15T08:30:00+01:00","ip":"192.0.2.7","hostname":"ended","mac":"00:00:5e:00:53:03","static":false},
              {"expires":"2027-01-15T09:00:00Z","ip":"192.0.2.8","hostname":"","mac":"00:00:00:00:00:00","static":false}]}
              """);

  static final String OLD_ADGUARD =
      """
      [{"mac":"AABeAFMB","ip":"wAACBQ==","host":"printer","exp":1800000100},
       {"mac":"AABeAFMC","ip":"AAAAAAAAAAAAAP//wAACBg==","host":"static","exp":1},
       {"mac":"AABeAFMD","ip":"wAACBw==","host":"ended","exp":1799999999}]
      """;

  private LeaseSamples() {}

  static String of(LeaseFormat format) {
    return FILES.get(format);
  }

  /** One lease in force, one that has ended, and one that was declined. */
  static String udhcpd(String name) {
    return new String(
        TestPackets.bytes(
            "00000000 6b49d1f6 0000006e c0000205 00005e005301",
                Arrays.copyOf(name.getBytes(ISO_8859_1), 22),
            "00000009 c0000206 00005e005302", new byte[22],
            "00000e10 c0000207 000000000000", new byte[22]),
        ISO_8859_1);
  }

  /** Where the fuzzer starts for a format. */
  public static byte[][] seeds(String format) {
    return Stream.concat(
            Stream.of(of(LeaseFormat.valueOf(format))),
            Stream.of(OLD_ADGUARD).filter(old -> format.equals("ADGUARD")))
        .map(text -> text.getBytes(ISO_8859_1))
        .toArray(byte[][]::new);
  }

  /** Runs a format's parser, whatever the bytes look like, and then tries to tell their format. */
  public static Object parse(String format, byte[] bytes) throws IOException {
    String text = LeaseFile.text(bytes);
    List<LeaseRow> rows = LeaseFormat.valueOf(format).parse(text);
    return LeaseFormat.of(text).filter(found -> !rows.isEmpty());
  }

  /** Each lease as its address, MAC, name and identity. */
  public static List<String> spell(List<DhcpLease> leases) {
    return leases.stream()
        .map(
            lease ->
                lease.address() + " " + lease.mac() + " " + lease.name() + " " + lease.identity())
        .toList();
  }
}
