package rollcall.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.sim.TestPackets;

class FrameDecoderTest {
  private static final Mac MAC = TestPackets.mac("00:00:5e:00:53:01");
  private static final IpAddress SOURCE = TestPackets.address("fe80::1");

  private static Payload payload(byte[] frame) throws MalformedException {
    return FrameDecoder.decode(LinkType.ETHERNET, frame).orElseThrow().payload();
  }

  private static String dhcpName(Object... options) throws MalformedException {
    return ((Payload.Dhcp4Request)
            payload(TestPackets.dhcp4(MAC, 1, MAC, false, TestPackets.bytes(options))))
        .name();
  }

  @Test
  void aSolicitationIsSentAsAnotherEncoderWritesIt() {
    Mac peer = TestPackets.mac("00:00:5e:00:53:02");
    IpAddress target = TestPackets.address("2001:db8::5");
    assertThat(new FrameBuilder(MAC, SOURCE, peer).solicitation(target))
        .isEqualTo(
            TestPackets.ipv6(
                MAC,
                peer,
                SOURCE,
                target,
                58,
                TestPackets.bytes("8700 0000 00000000", target, "0101", MAC)));
  }

  @Test
  void everyTruncationIsMalformed() {
    for (byte[] frame :
        List.of(
            TestPackets.dad(MAC, SOURCE),
            TestPackets.advertisement(MAC, MAC, SOURCE, SOURCE),
            TestPackets.dhcp4(MAC, "nas"),
            TestPackets.dhcp6(
                MAC, SOURCE, 1, TestPackets.option6(39, "00", TestPackets.labels("nas"))),
            TestPackets.mdns(MAC, SOURCE, TestPackets.aaaa("nas.local", SOURCE)))) {
      assertThatCode(() -> payload(frame)).doesNotThrowAnyException();
      IntStream.range(0, frame.length)
          .forEach(
              length ->
                  assertThatThrownBy(() -> payload(Arrays.copyOf(frame, length)))
                      .isInstanceOf(MalformedException.class));
    }
  }

  @Test
  void neighbourDiscoveryFromOffTheLinkOrWithAnEmptyOptionIsMalformed() {
    byte[] routed = TestPackets.dad(MAC, SOURCE);
    routed[21] = (byte) 254;
    byte[] endless = TestPackets.advertisement(MAC, MAC, SOURCE, SOURCE);
    endless[79] = 0;
    Stream.of(routed, endless)
        .forEach(
            frame ->
                assertThatThrownBy(() -> payload(frame)).isInstanceOf(MalformedException.class));
  }

  @Test
  void aDhcpNameMayBeSplitOrAnFqdnInEitherEncoding() throws MalformedException {
    assertThat(dhcpName("0c02 6e61 0c01 73")).isEqualTo("nas");
    assertThat(
            dhcpName(
                "0c01 78",
                TestPackets.option4(
                    81, TestPackets.bytes("050000", TestPackets.labels("nas.example")))))
        .isEqualTo("nas.example");
    assertThat(
            dhcpName(
                TestPackets.option4(
                    81, TestPackets.bytes("010000", "nas.example".getBytes(UTF_8)))))
        .isEqualTo("nas.example");
    assertThat(dhcpName("0c01 78 5103 000000")).isEqualTo("x");
  }

  @Test
  void aBadDhcpOptionCostsOnlyItself() throws MalformedException {
    byte[] hostName = TestPackets.option4(12, "receipts".getBytes(UTF_8));
    byte[] textAsDnsForm =
        TestPackets.option4(81, TestPackets.bytes("050000", "till.example".getBytes(UTF_8)));
    assertThat(dhcpName(hostName, textAsDnsForm)).isEqualTo("receipts");
    assertThat(dhcpName(textAsDnsForm)).isEqualTo("till.example");
    assertThat(
            dhcpName(
                TestPackets.option4(81, TestPackets.bytes("010000", TestPackets.labels("till")))))
        .isEqualTo("till");
    for (String bad : List.of("5100", "5101 05", "3400", "3d00", "2b7f 00")) {
      assertThat(dhcpName(hostName, bad)).as(bad).isEqualTo("receipts");
    }
    assertThat(
            payload(
                TestPackets.dhcp6(
                    MAC,
                    SOURCE,
                    5,
                    TestPackets.option6(3, "00"),
                    TestPackets.option6(39, "00", "receipts".getBytes(UTF_8)),
                    "0010 00ff 00")))
        .isEqualTo(new Payload.Dhcp6Request("receipts", null, List.of()));
  }
}
