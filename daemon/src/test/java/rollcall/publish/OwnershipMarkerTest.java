package rollcall.publish;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.TXTRecord;
import rollcall.net.MacDigest;
import rollcall.net.NameSource;
import rollcall.sim.TestPackets;

/** The marker is stored in users' zones, so its form is fixed. */
public class OwnershipMarkerTest {
  private static final String STORED =
      "v=rollcall1 mac=0123456789abcdef pinned=no source=node-info aaaa=01234567 dhcid=89abcdef";

  private static TXTRecord record(byte[] words) {
    return new TXTRecord(
        Name.root,
        DClass.IN,
        0,
        Stream.of(new String(words, ISO_8859_1).replace("\\", "").split(" "))
            .filter(word -> word.length() < 100)
            .toList());
  }

  public static Optional<?> parse(byte[] words) {
    return OwnershipMarker.parse(record(words));
  }

  public static Optional<?> parseAdminChange(byte[] words) {
    return PinReplication.parse(new MacDigest(1), List.of(record(words)));
  }

  @Test
  void versionOneReadsAndWritesTheSame() {
    OwnershipMarker marker =
        new OwnershipMarker(
            new MacDigest(0x0123456789abcdefL),
            NameSource.NODE_INFO,
            "aaaa=01234567 dhcid=89abcdef");
    assertThat(parse((STORED + " later=field").getBytes(UTF_8))).isEqualTo(Optional.of(marker));
    assertThat(String.join(" ", marker.toRecord(Name.root, 0).getStrings())).isEqualTo(STORED);
  }

  @Test
  void theDigestsAreThoseOfSha256sum() {
    assertThat(MacDigest.of(TestPackets.mac("00:00:5e:00:53:01"))).hasToString("d7014730ec555b42");
    assertThat(OwnershipMarker.itemFor(TestPackets.address("2001:db8::1")))
        .isEqualTo("aaaa=1e03d7e1");
  }
}
