package rollcall.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.Name;
import rollcall.loop.Timeline;
import rollcall.net.DhcpIdentities;
import rollcall.net.DhcpIdentity;
import rollcall.net.HostId;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.net.MacDigest;
import rollcall.net.NameSource;
import rollcall.records.DhcpGuardStyle;
import rollcall.records.WriteAheadEntry;
import rollcall.report.AddressEvidence;
import rollcall.report.ClaimSource;
import rollcall.report.ConfirmedAddress;
import rollcall.resolver.LinkId;
import rollcall.resolver.LostName;
import rollcall.resolver.Pin;
import rollcall.resolver.RecoveredName;
import rollcall.resolver.SavedHost;
import rollcall.resolver.StateStorage;
import rollcall.sim.TestPackets;

class StateStoreTest {
  private static final Mac MAC = TestPackets.mac("00:00:5e:00:53:01");
  private static final LinkId LINK = new LinkId("local", "br0");
  private static final IpAddress ADDRESS = TestPackets.address("2001:db8:1::5");
  private static final Name NAME = TestPackets.name("nas-2.home.arpa");
  private static final SavedHost HOST =
      new SavedHost(
          HostId.of(MAC),
          Instant.ofEpochSecond(1_800_000_000),
          Instant.ofEpochSecond(1_800_000_060),
          Map.of(ClaimSource.DHCP4, "nas'); DROP TABLE host; --", ClaimSource.MDNS, "Büro.local"),
          new DhcpIdentities(DhcpIdentity.of(MAC), new DhcpIdentity(2, "00030001")),
          true,
          new RecoveredName(new HostLabel("nas-2"), NameSource.NODE_INFO),
          Timeline.NEVER,
          List.of(
              new SavedHost.SavedPresence(
                  LINK,
                  List.of(new ConfirmedAddress(ADDRESS, AddressEvidence.LONE_SIBLING)),
                  300_000,
                  false,
                  false)),
          List.of(
              new SavedHost.SavedAssignment(
                  TestPackets.name("home.arpa"),
                  null,
                  new HostLabel("nas"),
                  new HostLabel("nas-2"),
                  7,
                  true,
                  40,
                  null)),
          null,
          null,
          true);

  /** What every stored sample holds. */
  private static final StateStore.Saved SAMPLE =
      new StateStore.Saved(
          new StateStorage.Rows(
              86_400_000,
              Map.of(HOST.id(), Optional.of(HOST)),
              Map.of(
                  new Mac(2),
                  Optional.of(
                      new Pin(new HostLabel("vault"), List.of(new Mac(2)), List.of(), true))),
              Map.of(LINK, List.of(new IpPrefix(ADDRESS, 64)))),
          List.of(
              new WriteAheadEntry.MarkerWritten(NAME, MacDigest.of(MAC)),
              new WriteAheadEntry.PtrSeen(ADDRESS, NAME, true),
              new WriteAheadEntry.OrphanMarker(
                  TestPackets.name("old.home.arpa"), new MacDigest(-1), 5000),
              new WriteAheadEntry.AdminChange(
                  MacDigest.of(new Mac(2)),
                  1_800_000_000_000L,
                  new HostLabel("vault"),
                  true,
                  false)));

  @TempDir Path folder;

  private StateStore.Saved read() throws IOException {
    try (StateStore store = StateStore.open(folder)) {
      return store.read();
    }
  }

  private void writeSample() throws IOException {
    try (StateStore store = StateStore.open(folder)) {
      store.save(SAMPLE.rows());
      SAMPLE.journal().forEach(store::add);
    }
  }

  private void sql(String script) throws Exception {
    Database.load(folder);
    try (Database database = new Database(folder.resolve("state.db"))) {
      database.script(script);
    }
  }

  private void assertRefusedAndUntouched(String words) throws IOException {
    byte[] before = Files.readAllBytes(folder.resolve("state.db"));
    assertThatThrownBy(this::read)
        .hasMessageContainingAll("state.db", words, "left as it is", "move");
    assertThat(folder.resolve("state.db")).hasBinaryContent(before);
  }

  @Test
  void whatIsSavedComesBackAndWhatIsRemovedDoesNot() throws Exception {
    writeSample();
    assertThat(read()).isEqualTo(SAMPLE);
    try (StateStore store = StateStore.open(folder)) {
      store.save(
          new StateStorage.Rows(
              1,
              Map.of(HOST.id(), Optional.empty()),
              Map.of(new Mac(2), Optional.empty()),
              Map.of(LINK, List.of())));
      SAMPLE.journal().forEach(store::remove);
    }
    assertThat(read())
        .isEqualTo(
            new StateStore.Saved(
                new StateStorage.Rows(1, Map.of(), Map.of(), Map.of()), List.of()));
  }

  @Test
  void aFurtherMachineAndAHandoverComeBack() throws IOException {
    SavedHost.SavedAssignment inherited =
        new SavedHost.SavedAssignment(
            TestPackets.name("home.arpa"),
            null,
            new HostLabel("tv"),
            new HostLabel("tv"),
            1,
            false,
            Timeline.NEVER,
            new Mac(6));
    SavedHost further =
        new SavedHost(
            HostId.of(MAC, 77),
            HOST.firstSeen(),
            HOST.lastSeen(),
            Map.of(ClaimSource.LEASE4, "tv"),
            new DhcpIdentities(new DhcpIdentity(2, "0004", 9), null),
            true,
            null,
            5,
            List.of(new SavedHost.SavedPresence(LINK, List.of(), 1, false, true)),
            List.of(inherited),
            new LostName(NAME, new Mac(4)),
            new MacDigest(3),
            false);
    Map<HostId, Optional<SavedHost>> both =
        Map.of(HOST.id(), Optional.of(HOST), further.id(), Optional.of(further));
    try (StateStore store = StateStore.open(folder)) {
      store.save(new StateStorage.Rows(1, both, Map.of(), Map.of()));
    }
    assertThat(read().rows().hosts()).isEqualTo(both);
  }

  @Test
  void whatIsLearntOfADhcpServerComesBack() throws Exception {
    List<WriteAheadEntry> learnt =
        List.of(
            new WriteAheadEntry.ServerGuard(
                NAME, -5, Set.of(DhcpGuardStyle.DHCID, DhcpGuardStyle.DHCID_AS_SENT), true),
            new WriteAheadEntry.ServerGuard(TestPackets.name("tv.home.arpa"), 7, Set.of(), false),
            new WriteAheadEntry.LearntGuardStyle(
                TestPackets.name("home.arpa"), DhcpGuardStyle.TXT));
    try (StateStore store = StateStore.open(folder)) {
      learnt.forEach(store::add);
    }
    assertThat(read().journal()).isEqualTo(learnt);
    try (StateStore store = StateStore.open(folder)) {
      learnt.forEach(store::remove);
    }
    assertThat(read().journal()).isEmpty();
  }

  @Test
  void aSampleOfEveryVersionOpensWhole() throws Exception {
    for (int version = 1; version <= Schema.VERSION; version++) {
      Files.deleteIfExists(folder.resolve("state.db"));
      sql(Files.readString(Path.of("src/test/resources/state-v" + version + ".sql")));
      assertThat(read()).as("version %d", version).isEqualTo(SAMPLE);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "PRAGMA user_version = 999 | newer rollcall",
        "PRAGMA application_id = 1 | another program's",
        "DROP TABLE seat | damaged",
        "UPDATE seat SET label = '*' | column label"
      })
  void aNewerOrAlteredFileIsLeftAlone(String change, String words) throws Exception {
    writeSample();
    sql(change);
    assertRefusedAndUntouched(words);
  }

  @Test
  void aFileCutShortOrOfAnotherKindIsLeftAlone() throws IOException {
    writeSample();
    Path file = folder.resolve("state.db");
    Files.write(file, Arrays.copyOf(Files.readAllBytes(file), 10_000));
    assertRefusedAndUntouched("damaged");
    Files.writeString(file, "not a database\n".repeat(100));
    assertRefusedAndUntouched("damaged");
  }
}
