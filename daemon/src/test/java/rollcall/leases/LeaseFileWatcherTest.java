package rollcall.leases;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import rollcall.agent.DhcpLease;

class LeaseFileWatcherTest {
  private static final String A = "1800000100 00:00:5e:00:53:01 192.0.2.5 a 01:00:00:5e:00:53:01\n";
  private static final String B = "1800000200 00:00:5e:00:53:02 192.0.2.6 b 01:00:00:5e:00:53:02\n";
  private static final String KEA_HEADER = "address,hwaddr,expire,hostname\n";

  @TempDir Path folder;
  private final List<String> passedOn = new ArrayList<>();
  private Path file;
  private LeaseFileWatcher watcher;

  @BeforeEach
  void watch() {
    file = folder.resolve("leases");
    watcher =
        new LeaseFileWatcher(
            List.of(file),
            leases ->
                passedOn.add(
                    leases.stream().map(DhcpLease::name).collect(Collectors.joining(" "))));
  }

  private void write(String text) throws IOException {
    Files.writeString(file, text);
    watcher.poll(LeaseSamples.NOW);
  }

  private void settle() {
    for (int i = 0; i < WatchedLeaseFile.POLLS_TO_AGREE; i++) {
      watcher.poll(LeaseSamples.NOW);
    }
  }

  @Test
  void aLeaseEndsThoughTheFileIsUnchanged() throws IOException {
    write(A + B);
    Stream.of(99, 100, 101, 200)
        .forEach(seconds -> watcher.poll(LeaseSamples.NOW.plusSeconds(seconds)));
    assertThat(passedOn).containsExactly("a b", "b", "");
  }

  @ParameterizedTest
  @EnumSource(names = {"DNSMASQ", "ODHCPD", "UDHCPD", "NETWORKD", "ADGUARD"})
  void aRewriteSeenAtAnyPointChangesNothing(LeaseFormat format) throws IOException {
    byte[] whole = LeaseSamples.seeds(format.name())[0];
    Files.write(file, whole);
    settle();
    for (int length = 0; length < whole.length; length++) {
      Files.write(file, Arrays.copyOf(whole, length));
      watcher.poll(LeaseSamples.NOW);
      assertThat(watcher.problems()).isEmpty();
      Files.write(file, whole);
      watcher.poll(LeaseSamples.NOW);
    }
    assertThat(passedOn).singleElement().asString().contains("printer");
  }

  @Test
  void aNewLeaseComesAtOnceAndAReleasedOneGoesWhileTheFileKeepsChanging() throws IOException {
    write(A);
    write(B);
    assertThat(passedOn).containsExactly("a", "a b");
    write(B + "\n");
    write(B + "\n\n");
    assertThat(passedOn).containsExactly("a", "a b", "b");
    write("");
    settle();
    assertThat(passedOn).endsWith("");
  }

  @Test
  void aLastLineWithNoEndCountsOnceTheFileRests() throws IOException {
    write(A);
    write(A + B.strip());
    assertThat(passedOn).containsExactly("a");
    settle();
    assertThat(passedOn).containsExactly("a", "a b");
  }

  @Test
  void aProblemLastsWhileTheFileCannotBeReadAndLosesNoLease() throws IOException {
    watcher.poll(LeaseSamples.NOW);
    assertThat(watcher.problems()).singleElement().asString().contains(file + ": no such file");
    write(A);
    assertThat(watcher.problems()).isEmpty();
    write("something else\n");
    settle();
    assertThat(watcher.problems()).singleElement().asString().contains("none of the formats");
    assertThat(passedOn).containsExactly("", "a");
  }

  @Test
  void networkdDeletesItsFileWithTheLastLease() throws IOException {
    write(LeaseSamples.of(LeaseFormat.NETWORKD));
    Files.delete(file);
    settle();
    assertThat(passedOn).containsExactly("printer ", "");
    assertThat(watcher.problems()).isEmpty();
  }

  @Test
  void keasOlderFilesAreReadAndAnUnreadableOneIsNamed() throws IOException {
    Path older =
        Files.writeString(
            folder.resolve("leases.2"), KEA_HEADER + "192.0.2.5,00:00:5e:00:53:01,1800000100,a\n");
    write(KEA_HEADER + "192.0.2.6,00:00:5e:00:53:02,1800000200,b\n");
    Files.delete(older);
    Files.createDirectory(older);
    settle();
    assertThat(passedOn).containsExactly("a b");
    assertThat(watcher.problems()).singleElement().asString().contains(older + ": ");
    assertThatThrownBy(() -> LeaseFileWatcher.read(file)).hasMessageContaining(older + ": ");
  }
}
