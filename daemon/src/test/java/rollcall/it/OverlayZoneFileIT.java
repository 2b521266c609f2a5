package rollcall.it;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.config.ConfigException;
import rollcall.serverless.overlay.ZoneFile;
import rollcall.serverless.sim.SimulatedRadioMedium;
import rollcall.sim.TestPackets;

/** A zone file gives the records that BIND reads from it. */
class OverlayZoneFileIT {
  private static final String HEAD =
      "@ SOA localhost. nobody.invalid. 1 2 3 4 77\n@ NS localhost.\n";
  private static final String BODY =
      """
      a TXT "Büro" Größe "\\195\\188" "\\ü" "\\\\ü" "a;b" ; Straße "
      a HINFO "Rechner für alle" "ü"
      a CAA 0 issue "bücher.example"
      a NAPTR 1 1 "u" "E2U+sip" "!ü!ö!" .
      büro TXT "a name"
      $ORIGIN sub
      @ TXT "sub"
      b 60 AAAA 2001:db8::1
      b 90 AAAA 2001:db8::2
      b 70 TXT "its own TTL"
      c CNAME b
      $origin deeper ; below sub
      d MX 1 @
      $GENERATE 1-2 h$ CNAME d
      $ORIGIN @
      e TXT ( "two"
        "lines" )
      $ORIGIN other.lab.example.
      $ORIGIN ü\\.x
      f TXT "absolute, then relative"
      """;

  @RegisterExtension final RealNetwork net = new RealNetwork();

  private List<String> ours(byte[] content) throws IOException, ConfigException {
    Path file = Files.write(net.router.path("lab.zone"), content);
    return ZoneFile.read(file, List.of(TestPackets.name("lab.example"))).stream()
        .map(Object::toString)
        .toList();
  }

  private List<String> binds(byte[] content) throws IOException {
    Files.write(net.router.path("lab.zone"), content);
    return net.router
        .sh("named-checkzone -q -i none -k ignore -D lab.example lab.zone")
        .lines()
        .map(
            line ->
                SimulatedRadioMedium.record(line.replaceAll("\\s+", " ").replace(" IN ", " "))
                    .toString())
        .toList();
  }

  @Test
  void textOriginsAndTtlsAreReadAsBindReadsThem() throws IOException, ConfigException {
    String text = "$TTL 1h\n" + HEAD + BODY;
    for (byte[] content :
        List.of(
            (text + "g TXT \"東京 🙂\"").getBytes(UTF_8),
            text.getBytes(ISO_8859_1),
            text.replace("\n", "\r\n").getBytes(UTF_8),
            (HEAD + BODY).getBytes(UTF_8),
            (HEAD.replace("@ SOA", "@ 500 SOA") + BODY).getBytes(UTF_8))) {
      assertThat(ours(content)).containsExactlyInAnyOrderElementsOf(binds(content));
    }
    List<String> plain = binds(text.getBytes(UTF_8));
    assertThat(ours(text.getBytes(UTF_16))).containsExactlyInAnyOrderElementsOf(plain);
    assertThat(ours(("\ufeff" + text).getBytes(UTF_8))).containsExactlyInAnyOrderElementsOf(plain);
  }
}
