package rollcall.leases;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import rollcall.agent.DhcpLease;

class LeaseFileTest {
  private static final String PRINTER = "192.0.2.5 00:00:5e:00:53:01 printer ";
  private static final String CLIENT_ID = "1:0100005e005301";
  private static final String NAS = "2001:db8::5 null nas 2:0003000141/7";

  @TempDir Path folder;

  private List<DhcpLease> leases(byte[] bytes) throws IOException {
    return LeaseRow.inForce(
        LeaseFile.read(Files.write(folder.resolve("leases"), bytes), false).rows().stream(),
        LeaseSamples.NOW);
  }

  private List<DhcpLease> leases(String octets) throws IOException {
    return leases(octets.getBytes(ISO_8859_1));
  }

  private List<String> read(String octets) throws IOException {
    return LeaseSamples.spell(leases(octets));
  }

  private List<String> names(String octets) throws IOException {
    return leases(octets).stream().map(DhcpLease::name).toList();
  }

  private static String utf8(String name) {
    return new String(name.getBytes(UTF_8), ISO_8859_1);
  }

  @ParameterizedTest
  @EnumSource(names = {"DNSMASQ", "KEA", "ISC"})
  void onlyAddressesThatAreStillHeldCount(LeaseFormat format) throws IOException {
    assertThat(read(LeaseSamples.of(format))).containsExactly(PRINTER + CLIENT_ID, NAS);
  }

  @Test
  void odhcpdHasARowForEachAddress() throws IOException {
    assertThat(read(LeaseSamples.of(LeaseFormat.ODHCPD)))
        .containsExactly(
            PRINTER + null,
            "2001:db8::5 null nas 2:0003000141/31",
            "fd00::5 null nas 2:0003000141/31",
            "192.0.2.6 00:00:5e:00:53:02  null");
  }

  @ParameterizedTest
  @CsvSource({
    "broken\\x20My PC, My PC",
    "broken\\x20My\\x20PC, My PC",
    "broken a_b, a_b",
    "broken\\x20-, ''",
    "broken, broken",
    "broken\\x20b\\xc3\\xbcro, büro",
    "a 5 5 128, a 5 5 128"
  })
  void odhcpdsSpellingsOfAName(String written, String name) throws IOException {
    assertThat(names("# lan 0003000141 1 " + written + " -1 5 128 2001:db8::5/128 \n"))
        .containsExactly(name);
  }

  @ParameterizedTest
  @CsvSource({
    "printer, printer",
    "android-0123456789a, ''",
    "b..ro, ''",
    "printer.example.org, printer.example.org"
  })
  void udhcpdGivesNoNameThatItCutOrAltered(String written, String name) throws IOException {
    assertThat(read(LeaseSamples.udhcpd(written)))
        .containsExactly("192.0.2.5 00:00:5e:00:53:01 " + name + " null");
  }

  @Test
  void networkdWithAndWithoutHardwareAddresses() throws IOException {
    assertThat(read(LeaseSamples.of(LeaseFormat.NETWORKD)))
        .containsExactly(PRINTER + CLIENT_ID, "192.0.2.6 00:00:5e:00:53:02  2:0003000141/7");
  }

  @Test
  void adGuardOldAndNew() throws IOException {
    assertThat(read(LeaseSamples.of(LeaseFormat.ADGUARD)))
        .containsExactly(
            PRINTER + null, "192.0.2.6 00:00:5e:00:53:02  null", "2001:db8::5 null nas null");
    assertThat(read(LeaseSamples.OLD_ADGUARD))
        .containsExactly(PRINTER + null, "192.0.2.6 00:00:5e:00:53:02 static null");
  }

  @ParameterizedTest
  @EnumSource
  void onlyDnsmasqNamesItsOwn(LeaseFormat format) throws IOException {
    assertThat(leases(LeaseSamples.of(format)))
        .isNotEmpty()
        .allMatch(lease -> lease.namedByServer() == (format == LeaseFormat.DNSMASQ));
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "UDHCPD")
  void eachNameHasItsOwnEncoding(LeaseFormat format) throws IOException {
    String mixed =
        LeaseSamples.of(format)
            .replace("ended", "\u008f\u008a")
            .replace("released", "\u008f\u008a")
            .replace("documented", "\u008f\u008a");
    assertThat(mixed).contains("\u008f");
    // The second octet of Å is Latin-1's next-line character.
    assertThat(names(mixed.replace("printer", utf8("büro-Å-1")))).contains("büro-Å-1");
    assertThat(names(mixed.replace("printer", "büro"))).contains("büro");
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "UDHCPD")
  void aFileThatAnEditorSaved(LeaseFormat format) throws IOException {
    String text = LeaseSamples.of(format).replace("printer", "büro");
    for (String charset : List.of("UTF-8", "UTF-16LE", "UTF-16BE")) {
      assertThat(leases(("\ufeff" + text.replace("\n", "\r\n")).getBytes(charset)))
          .isNotEmpty()
          .isEqualTo(leases(text));
    }
  }

  @Test
  void dnsmasqsOtherHardwareTypesAndLengthsInPlaceOfDates() throws IOException {
    assertThat(
            read(
                """
                0 06-00:00:5e:00:53:01 192.0.2.5 printer *
                3600 20- 192.0.2.6 infiniband ff:00:00:00:07:00:03:00:01:41
                3601 02-00:5e:00:53:01 192.0.2.7 five-octets *
                3602 18-00:00:5e:00:53:02 192.0.2.8 firewire *
                vendorclass 192.0.2.5 4d:53
                """))
        .containsExactly(
            "192.0.2.6 null infiniband 2:0003000141/7",
            "192.0.2.7 null five-octets null",
            "192.0.2.8 null firewire null",
            PRINTER + null);
  }

  @Test
  void keasStatesAndEscapesInTheOrderOfTheGrants() throws IOException {
    assertThat(
            read(
                """
                address,duid,valid_lifetime,expire,lease_type,iaid,hostname,state
                2001:db8::1,00:01,60,1800000050,0,4294967295,b&#xc3&#xbcro&#x2c,0
                2001:db8::2,00:02,60,1800000050,0,1,declined,1
                2001:db8::3,00:03,60,1800000050,0,1,reclaimed,2
                2001:db8::4,00:04,60,1800000050,0,1,released,3
                2001:db8::5,00:05,9000,1800000900,0,0,registered,4
                """))
        .containsExactly(
            "2001:db8::5 null registered 2:0005", "2001:db8::1 null büro, 2:0001/4294967295");
  }

  @ParameterizedTest
  @CsvSource({
    "4 2026/01/01 12:00:00 UTC, 0",
    "5 2027/01/15 08:00:01 UTC, 1",
    "5 2027/01/15 08:00:00 GMT, 0",
    "5 2027/01/15 08:30:00 +01:00, 0",
    "2027/1/15 8:00:01, 1",
    "epoch 1800000001, 1",
    "epoch 1800000000, 0",
    "never, 1",
    "soon, 0"
  })
  void dhcpdsDates(String date, int count) throws IOException {
    assertThat(read("lease 192.0.2.5 { ends " + date + "; hardware ethernet 0:0:5e:0:53:1; }"))
        .hasSize(count);
  }

  @Test
  void dhcpdsOverrideAbandonedAddressAndBlockCutShort() throws IOException {
    assertThat(
            read(
                """
                lease 192.0.2.4 { hardware ethernet 00:00:5e:00:53:02; client-hostname "cut
                lease 192.0.2.5 { hardware ethernet 00:00:5e:00:53:01; client-hostname "a}"; set hostname-override = "printer"; }
                lease 192.0.2.6 { hardware ethernet 00:00:5e:00:53:02; abandoned; }
                """))
        .containsExactly(PRINTER + null);
  }

  @ParameterizedTest
  @CsvSource({"little, 07:00:00:00", "big, 00:00:00:07"})
  void dhcpdsIaidIsInItsMachinesByteOrder(String order, String iaid) throws IOException {
    assertThat(
            read(
                "authoring-byte-order "
                    + order
                    + "-endian;\nia-na "
                    + iaid
                    + ":00:03:00:01:41 { iaaddr 2001:db8::5 { set ddns-fwd-name = \"nas\"; } }"))
        .containsExactly(NAS);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "# no lease yet\n",
        "duid 00:01\n",
        "[]",
        "null",
        "{\"version\":1,\"leases\":null}",
        "\0\0\0\0abcd"
      })
  void aNewServersFileHasNoLeases(String text) throws IOException {
    assertThat(read(text)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "127.0.0.1 localhost\n",
        "{\"Dhcp4\": {}}",
        "[agent]\n",
        "address,name\n",
        "lease {\n}\n",
        "ADDRESS=192.0.2.5\n",
        "SQLite format 3\0"
      })
  void anotherKindOfFileIsRefusedWithTheFormats(String text) {
    assertThatThrownBy(() -> read(text))
        .hasMessageContaining(
            "(AdGuard Home, dnsmasq, ISC dhcpd, Kea, odhcpd, systemd-networkd, udhcpd)");
  }

  @Test
  void damageIsNamed() {
    assertThatThrownBy(() -> read(LeaseSamples.of(LeaseFormat.ADGUARD).replace("-05:00", " EST")))
        .hasMessage("the end of the lease at $.leases[1] is not a date");
    assertThatThrownBy(() -> read(LeaseSamples.udhcpd("a") + "b"))
        .hasMessageContaining("rows of 36 bytes");
    assertThatThrownBy(() -> read("{\"BootID\":" + "[".repeat(100_000)))
        .hasMessageContaining("JSON is cut short or damaged");
    assertThatThrownBy(() -> read("lease 192.0.2.5 " + "{".repeat(100_000)))
        .hasMessageContaining("nested");
  }
}
