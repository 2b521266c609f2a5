package rollcall.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import rollcall.sim.TestPackets;

/** In the headers below, 0a is the sender, 0b the receiver, and 0c and 0d are access points. */
public class Ieee80211DecoderTest {
  private static final String BODY = "aaaa03000000 86dd 60";
  private static final String ETHERNET = "00005e00530b00005e00530a86dd60";
  private static final String TO_DS = "0801 0000 @c @a @b 1000";
  private static final String QOS = "8801 0000 @c @a @b 1000 0000";
  private static final String WITH_FCS = "0000 0900 02000000 10";

  private final Ieee80211Decoder decoder = new Ieee80211Decoder();

  private static byte[] hex(String text) {
    return TestPackets.bytes(text.replace("@", "00005e00530"));
  }

  private static String fcs(String frame) {
    CRC32 sum = new CRC32();
    sum.update(hex(frame));
    return HexFormat.of().toHexDigits(Integer.reverseBytes((int) sum.getValue()));
  }

  private List<String> decode(RadioHeader radio, String frame) throws MalformedException {
    return decoder.decode(radio, hex(frame), true).stream().map(HexFormat.of()::formatHex).toList();
  }

  /** Where the fuzzer starts. */
  public static byte[][] seeds() {
    return Stream.of(
            WITH_FCS + QOS + BODY + fcs(QOS + BODY),
            "0000 0800 69000000 8802 0000 @b @c @c 1000 8000 @b @a 0009" + BODY,
            "44000000 08000000 8803 0000 @d @c @d 1000 @c 0001 02 1f 00000000 @b @a" + BODY)
        .map(Ieee80211DecoderTest::hex)
        .toArray(byte[][]::new);
  }

  /** The frames that the bytes give under any of the headers. */
  public static Object parse(byte[] bytes) {
    List<byte[]> frames = new ArrayList<>();
    for (RadioHeader radio : RadioHeader.values()) {
      try {
        frames.addAll(new Ieee80211Decoder().decode(radio, bytes, true));
      } catch (MalformedException refused) {
        // The next header may fit.
      }
    }
    return frames.stream().findAny();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "0800 0000 @b @a @c 1000",
        TO_DS,
        "0802 0000 @b @c @a 1000",
        "0803 0000 @d @c @b 1000 @a",
        QOS,
        "8881 0000 @c @a @b 1000 0000 00000000",
        "0881 0000 @c @a @b 1000",
        "8803 0000 @d @c @b 1000 @a 0000",
        "8801 0000 @c @a @b 1000 8000",
        "8802 0000 @b @c @a 1000 0001",
        "8802 0000 @b @c @c 1000 0001 01 1f 00000000 @a",
        "8803 0000 @d @c @d 1000 @c 0001 02 1f 00000000 @b @a"
      })
  void everyHeaderGivesTheTrueEnds(String header) throws MalformedException {
    assertThat(decode(RadioHeader.NONE, header + BODY)).containsExactly(ETHERNET);
  }

  @ParameterizedTest
  @CsvSource({
    "RADIOTAP, 0000 0800 00000000, false",
    "RADIOTAP, " + WITH_FCS + ", true",
    "RADIOTAP, 0000 1900 03000080 00000000 00000000 4040404040404040 10, true",
    "PRISM, 44000000 0c000000 00000000, false",
    "PRISM, 00000044 0000000c 00000000, false",
    "PRISM, 80211001 0000000c 00000000, false",
    "AVS, 80211002 00000008, false",
    "PPI, 0000 0800 69000000, false",
    "PPI, 0001 2000 69000000 0900 0100 ff000000 0200 0c00 0000000000000000 0100 0000, true"
  })
  void everyRadioHeader(RadioHeader radio, String header, boolean hasFcs)
      throws MalformedException {
    assertThat(decode(radio, header + QOS + BODY + (hasFcs ? fcs(QOS + BODY) : "")))
        .containsExactly(ETHERNET);
  }

  @Test
  void paddingIsNoPartOfTheFrame() throws MalformedException {
    assertThat(
            decode(
                RadioHeader.RADIOTAP,
                "0000 0900 02000000 30" + QOS + "ffff" + BODY + fcs(QOS + BODY)))
        .containsExactly(ETHERNET);
  }

  @Test
  void aDamagedFrameIsRefusedButNotOneThatTheCaptureCut() throws MalformedException {
    for (String frame :
        List.of(WITH_FCS + QOS + BODY + fcs(TO_DS), "0000 0900 02000000 40" + QOS + BODY)) {
      assertThatThrownBy(() -> decode(RadioHeader.RADIOTAP, frame))
          .hasMessageContaining("check sequence");
    }
    assertThat(decoder.decode(RadioHeader.RADIOTAP, hex(WITH_FCS + QOS + BODY), false))
        .containsExactly(hex(ETHERNET));
  }

  @Test
  void aRetryCountsOnlyIfItsFirstTryWasMissed() throws MalformedException {
    String retry = "0809 0000 @c @a @b 2000" + BODY;
    assertThat(decode(RadioHeader.NONE, retry)).containsExactly(ETHERNET);
    assertThat(decode(RadioHeader.NONE, TO_DS + BODY)).containsExactly(ETHERNET);
    assertThat(decode(RadioHeader.NONE, retry)).isEmpty();
  }

  @Test
  void anAggregateGivesEachOfItsFrames() throws MalformedException {
    assertThat(
            decode(
                RadioHeader.NONE,
                "8802 0000 @b @c @c 1000 8000 @b @a 0009"
                    + BODY
                    + "00 @b @d 0009"
                    + BODY
                    + "01020304"))
        .containsExactly(ETHERNET, ETHERNET.replace("530a", "530d"));
  }

  @Test
  void otherFramesGiveNothingAndEncryptedOnesAreCounted() throws MalformedException {
    for (String frame :
        List.of(
            "d400 0000 @a",
            "8000 0000 @b @c @c 1000" + BODY,
            "4801 0000 @c @a @b 1000",
            TO_DS + "aaaa03000000 888e 01",
            "0841 0000 @c @a @b 1000" + BODY)) {
      assertThat(decode(RadioHeader.NONE, frame)).as(frame).isEmpty();
    }
    assertThat(decoder.encryptedFrames()).isOne();
  }
}
