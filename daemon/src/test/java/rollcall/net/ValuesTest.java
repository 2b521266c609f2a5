package rollcall.net;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.xbill.DNS.Name;
import rollcall.base.Text;

class ValuesTest {
  @ParameterizedTest
  @CsvSource({
    "2001:0DB8:0:0:0:0:0:0001, 2001:db8::1",
    "2001:db8:0:1:1:1:1:1, 2001:db8:0:1:1:1:1:1",
    "2001:0:0:1:0:0:0:1, 2001:0:0:1::1",
    "2001:db8:0:0:1:0:0:1, 2001:db8::1:0:0:1",
    "0::0, ::"
  })
  void addressesAreWrittenAsInRfc5952(String given, String written) {
    assertThat(IpAddress.parseV6(given).orElseThrow()).hasToString(written);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "localhost",
        "192.0.2.1",
        "::ffff:192.0.2.1",
        "fe80::1%eth0",
        "1::2::3",
        "2001:db8::/64"
      })
  void onlyIpv6LiteralsAreAddresses(String text) {
    assertThat(IpAddress.parseV6(text)).isEmpty();
  }

  @Property(seed = "3596")
  void reverseNamesAgreeWithDnsjava(@ForAll long high, @ForAll long low) {
    IpAddress address = new IpAddress(high, low);
    assertThat(ReverseName.of(address))
        .isEqualTo(org.xbill.DNS.ReverseMap.fromAddress(address.toBytes()));
    assertThat(ReverseName.address(ReverseName.of(address))).contains(address);
    assertThat(ReverseName.prefix(Name.fromConstantString("8.B.D.0.1.0.0.2.IP6.ARPA.")))
        .hasValueSatisfying(prefix -> assertThat(prefix).hasToString("2001:db8::/32"));
    assertThat(ReverseName.prefix(Name.fromConstantString("8.bd.0.ip6.arpa."))).isEmpty();
    assertThat(ReverseName.prefix(Name.fromConstantString("8.g.ip6.arpa."))).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"00:00:5E:00:53:af", "00-00-5e-00-53-AF", "0000.5e00.53af"})
  void macsAreReadAsPeopleWriteThem(String text) {
    Mac mac = Mac.parse(text).orElseThrow();
    assertThat(mac).hasToString("00:00:5e:00:53:af");
    assertThat(mac.eui64()).isEqualTo(0x0200_5eff_fe00_53afL);
  }

  @ParameterizedTest
  @CsvSource({
    "2001:db8:1:ff::1, true",
    "2001:db8:1:100::, false",
    "2001:db8:1::, true",
    "2001:db8::ffff, false"
  })
  void aPrefixEndsAtItsLength(String address, boolean inside) {
    assertThat(
            IpPrefix.parseV6("2001:db8:1:7::9/56")
                .orElseThrow()
                .contains(IpAddress.parseV6(address).orElseThrow()))
        .isEqualTo(inside);
  }

  @ParameterizedTest
  @CsvSource({
    "'[::1]:54', '[::1]:54'",
    "::1, '[::1]:53'",
    "192.0.2.1, 192.0.2.1:53",
    "ns.example:5353, ns.example:5353",
    "'[fe80::1%br0]', '[fe80::1%br0]:53'",
    "name:0,",
    "name:65536,",
    "'[name]:53',"
  })
  void endpointsHaveAnOptionalPort(String text, String meant) {
    assertThat(Endpoint.parse(text, 53).map(Endpoint::toString))
        .isEqualTo(Optional.ofNullable(meant));
  }

  @Property(seed = "3490", tries = 3000)
  void anyTextMakesACleanLabelOrNone(@ForAll String claimed) {
    HostLabel.clean(claimed)
        .ifPresent(
            label -> {
              assertThat(List.of(label.text(), label.numbered(12).text()))
                  .doesNotHaveDuplicates()
                  .allMatch(text -> text.matches("[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?"));
            });
    assertThat(Text.printable(claimed)).doesNotContainPattern("[\\p{Cc}\\p{Cf}]");
  }
}
