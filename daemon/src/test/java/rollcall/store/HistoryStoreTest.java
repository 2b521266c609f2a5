package rollcall.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.xbill.DNS.Name;
import rollcall.net.HostId;
import rollcall.net.HostLabel;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.records.HostEvent;
import rollcall.report.AddressEvidence;
import rollcall.report.ConfirmedAddress;
import rollcall.resolver.HostChangeSink;
import rollcall.resolver.HostSnapshot;
import rollcall.resolver.LinkId;
import rollcall.sim.TestPackets;
import rollcall.store.HistoryReader.Filter;

class HistoryStoreTest {
  private static final Instant START = Instant.parse("2026-01-05T08:00:00Z");
  private static final Name ZONE = TestPackets.name("home.arpa");
  private static final Mac MAC = TestPackets.mac("00:00:5e:00:53:01");
  private static final HostId NAS = HostId.of(MAC);
  private static final HostId TV = HostId.of(TestPackets.mac("00:00:5e:00:53:02"));

  @TempDir Path folder;
  private Instant now = START;
  private int tablesRequested;
  private HistoryStore store;

  @BeforeEach
  void open() {
    store = new HistoryStore(folder, Duration.ofDays(7), () -> tablesRequested++, () -> now, 100);
  }

  @AfterEach
  void close() {
    store.close();
  }

  private static HostSnapshot host(HostId id, String name, boolean present, String... addresses) {
    return new HostSnapshot(
        id,
        new HostLabel(name),
        ZONE,
        present ? HostSnapshot.Presence.PRESENT : HostSnapshot.Presence.ABSENT,
        new LinkId("local", "br0"),
        Stream.of(addresses)
            .map(
                text ->
                    new ConfirmedAddress(
                        IpAddress.parse(text).orElseThrow(), AddressEvidence.PICKED))
            .toList(),
        List.of());
  }

  private HostEvent event(HostSnapshot host) {
    return new HostEvent(
        now,
        HostEvent.Type.ADDRESS_ADDED,
        host.id(),
        host.name(),
        ZONE,
        new HostLabel("former"),
        TestPackets.address("fe80::1"),
        "link-local",
        "br0",
        "local");
  }

  /** A change at so many hours from the start. */
  private void at(int hour, HostSnapshot host) {
    now = START.plus(Duration.ofHours(hour));
    store.onChange(new HostChangeSink.Change(now, host, List.of(event(host))));
  }

  private static List<String> lines(List<HistorySpan> spans) {
    return spans.stream()
        .map(
            span ->
                span.name()
                    + " "
                    + Objects.toString(span.address(), "present")
                    + " "
                    + Duration.between(START, span.from()).toHours()
                    + "-"
                    + (span.until() == null ? "" : Duration.between(START, span.until()).toHours()))
        .toList();
  }

  private List<String> addresses(Filter filter) throws IOException {
    return lines(store.read(reader -> reader.addresses(filter, 1000)).orElseThrow());
  }

  private List<HostEvent> events(Instant since, long last) throws IOException {
    return store.read(reader -> reader.events(since, 0, last, 1000)).orElseThrow().stream()
        .map(HistoryReader.Stored::event)
        .toList();
  }

  private List<HostEvent> events() throws IOException {
    return events(Instant.MIN, Long.MAX_VALUE);
  }

  private static Filter address(String text) {
    return Filter.address(IpAddress.parse(text).orElseThrow());
  }

  @Test
  void whoHadWhatIsFoundByAddressNameAndMacAfterARestart() throws IOException {
    at(0, host(NAS, "nas", true, "192.0.2.7", "fe80::5"));
    at(1, host(NAS, "vault", true, "192.0.2.7", "fe80::5"));
    at(2, host(NAS, "vault", false, "fe80::5"));
    at(2, host(TV, "tv", true, "192.0.2.7"));
    at(3, host(HostId.of(MAC, 2), "console", true, "fe80::6"));
    close();
    open();

    assertThat(addresses(address("192.0.2.7")))
        .containsExactly("tv 192.0.2.7 2-", "vault 192.0.2.7 1-2", "nas 192.0.2.7 0-1");
    assertThat(addresses(address("192.0.2.7").and(Filter.at(START.plusSeconds(7199)))))
        .containsExactly("vault 192.0.2.7 1-2");
    assertThat(addresses(address("192.0.2.7").and(Filter.at(START.plusSeconds(7200)))))
        .containsExactly("tv 192.0.2.7 2-");
    assertThat(addresses(Filter.at(START.minusSeconds(1)))).isEmpty();
    assertThat(addresses(Filter.name(TestPackets.name("NAS"))))
        .hasSize(2)
        .isEqualTo(addresses(Filter.name(TestPackets.name("nas.Home.arpa"))));
    assertThat(addresses(Filter.name(TestPackets.name("nas.example.com")))).isEmpty();
    assertThat(addresses(address("fe80::6").and(Filter.link("local/br0")))).hasSize(1);
    assertThat(addresses(address("fe80::6").and(Filter.link("br1")))).isEmpty();
    assertThat(lines(store.read(reader -> reader.presence(Filter.mac(MAC), 10)).orElseThrow()))
        .containsExactly("console present 3-", "vault present 1-2", "nas present 0-1");
  }

  @Test
  void eventsComeBackAsTheyWereUpToAMark() throws IOException {
    at(0, host(NAS, "nas", true));
    HostEvent first = event(host(NAS, "nas", true));
    LongSupplier mark = store.mark();
    at(1, host(TV, "tv", true));
    HostEvent second = event(host(TV, "tv", true));

    assertThat(events()).containsExactly(first, second);
    assertThat(events(Instant.MIN, mark.getAsLong())).containsExactly(first);
    assertThat(events(now, Long.MAX_VALUE)).containsExactly(second);
  }

  @Test
  void whatEndedLongAgoGoesAndWhatLastsStays() throws IOException {
    at(0, host(NAS, "nas", true, "2001:db8::5", "2001:db8::dead"));
    at(1, host(NAS, "nas", true, "2001:db8::5"));
    store.flush();
    now = START.plus(Duration.ofDays(8));

    assertThat(addresses(Filter.ALL)).containsExactly("nas 2001:db8::5 0-");
    assertThat(events()).isEmpty();
    assertThat(store.lost()).isZero();
    store.close();
    assertThat(bytesOnDisk()).contains("2001:db8::5").doesNotContain("2001:db8::dead");
  }

  private String bytesOnDisk() throws IOException {
    StringBuilder all = new StringBuilder();
    try (Stream<Path> files = Files.list(folder)) {
      for (Path file : files.filter(path -> !path.toString().endsWith("-shm")).toList()) {
        all.append(Files.readString(file, ISO_8859_1));
      }
    }
    return all.toString();
  }

  @Test
  void aForgottenHostIsErasedFromTheDisk() throws IOException {
    at(0, host(NAS, "secret", true, "2001:db8::5"));
    store.flush();
    at(1, host(NAS, "secret", true, "2001:db8::6"));
    at(1, host(TV, "television", true, "2001:db8::7"));
    store.onForgotten(NAS);

    assertThat(store.flush()).isTrue();
    assertThat(bytesOnDisk())
        .contains("television")
        .doesNotContain("secret", "2001:db8::5", "2001:db8::6");
    assertThat(events()).extracting(HostEvent::host).containsExactly(TV);
  }

  @Test
  void theOldestGoWhenItIsFullAndAreCounted() throws IOException {
    at(0, host(NAS, "nas", true, "2001:db8::5"));
    for (int i = 1; i <= 149; i++) {
      at(1, host(TV, "tv", true, "2001:db8:1::" + i));
    }
    assertThat(events()).hasSize(100).extracting(HostEvent::host).containsOnly(TV);
    assertThat(store.lost()).isEqualTo(50);
    assertThat(addresses(Filter.ALL)).hasSize(101).contains("nas 2001:db8::5 0-");
  }

  @Test
  void aFloodIsCountedAndThenTheSpansAgreeWithTheTableAgain() throws IOException {
    HostSnapshot nas = host(NAS, "nas", true, "2001:db8::5");
    store.onChange(
        new HostChangeSink.Change(now, nas, Collections.nCopies(PendingHistory.LIMIT, event(nas))));
    at(1, host(TV, "tv", true, "2001:db8::7"));
    assertThat(store.lost()).isEqualTo(1);

    store.catchUp();
    store.catchUp();
    assertThat(tablesRequested).isEqualTo(1);
    store.onTable(List.of(host(TV, "tv", true, "2001:db8::7")));
    assertThat(addresses(Filter.ALL)).containsExactly("tv 2001:db8::7 1-", "nas 2001:db8::5 0-1");
  }

  @Test
  void aTableThatItAlreadyHasWritesNothing() throws IOException {
    at(0, host(NAS, "nas", true, "2001:db8::5"));
    store.flush();
    String before = bytesOnDisk();
    now = now.plusSeconds(3600);
    store.onTable(List.of(host(NAS, "nas", true, "2001:db8::5")));
    store.flush();
    assertThat(bytesOnDisk()).isEqualTo(before);
  }

  @Test
  void aDamagedFileIsLeftAloneAndReportedUntilItIsMovedAway() throws IOException {
    Path file = Files.writeString(folder.resolve("history.db"), "not a database ".repeat(100));
    at(0, host(NAS, "nas", true, "2001:db8::5"));
    store.onForgotten(TV);

    assertThat(store.flush()).isFalse();
    assertThat(store.lost()).isEqualTo(1);
    assertThat(store.problem().orElseThrow()).contains(file.toString(), "moved away");
    assertThatThrownBy(this::events).hasMessageContaining("cannot read");
    assertThat(file).hasContent("not a database ".repeat(100));

    Files.delete(file);
    store.onTable(List.of(host(NAS, "nas", true, "2001:db8::5")));
    assertThat(addresses(Filter.ALL)).containsExactly("nas 2001:db8::5 0-");
    assertThat(store.problem()).isEmpty();
  }

  @Test
  void withNoTimeToKeepItLeavesNoFile() throws IOException {
    at(0, host(NAS, "nas", true, "2001:db8::5"));
    store.flush();
    store.keepFor(Duration.ZERO);
    at(1, host(TV, "tv", true));

    assertThat(store.read(reader -> reader.hosts(Filter.ALL))).isEmpty();
    assertThat(folder).isEmptyDirectory();
    assertThat(store.lost()).isZero();
  }

  @Test
  void aClockThatIsSetBackGivesNoSpanThatEndsBeforeItStarts() throws IOException {
    at(5, host(NAS, "nas", true, "2001:db8::5"));
    at(2, host(NAS, "nas", true));
    assertThat(addresses(Filter.ALL)).containsExactly("nas 2001:db8::5 5-5");
  }
}
