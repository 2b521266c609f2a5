package rollcall.web;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.URI;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import rollcall.control.ControlRequest;

class PageApiTest {
  private final List<ControlRequest> requests = new CopyOnWriteArrayList<>();
  private volatile long now;
  private volatile long events;
  private volatile int size;
  private final PageApi api =
      new PageApi(
          request -> {
            requests.add(request);
            return json -> json.name("padding").value("x".repeat(size));
          },
          () -> events,
          () -> now);

  @AfterEach
  void close() {
    api.close();
  }

  private boolean rendersHosts(boolean conditional) throws Exception {
    requests.clear();
    api.get(URI.create("/api/hosts"), conditional);
    return !requests.isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "hosts, hosts, '', ''",
    "hosts/, hosts, '', ''",
    "hosts/nas.home.arpa, show, nas.home.arpa, ''",
    "hosts/fe80::1%25branch%2Fbr0, show, fe80::1%branch/br0, ''",
    "status?x=1, status, '', ''",
    "history, history, '', ''",
    "history/nas?at=3d, history, nas, 3d",
    "history?host=nas&name=nas&mac=&, history, nas, ''",
    "history?mac=00%3A00%3A5e:00:53:01, history, 00:00:5e:00:53:01, ''",
    "history?address=192.0.2.7&at=2026-01-05+08:00, history, 192.0.2.7, 2026-01-05 08:00",
    "history?q=nas&at=2026-01-05T08:00:00+01:00, history, nas, 2026-01-05T08:00:00+01:00",
    "history?at=2026-01-05T08:00:00.5%2B01:00, history, '', 2026-01-05T08:00:00.5+01:00"
  })
  void eachPathIsACommand(String path, String command, String first, String second)
      throws Exception {
    api.get(URI.create("/api/" + path), false);
    ControlRequest request = requests.get(0);
    assertThat(List.of(request.command(), request.argument(0), request.argument(1)))
        .containsExactly(command, first, second);
  }

  @ParameterizedTest
  @CsvSource({
    "'', 404",
    "reload, 404",
    "forget/nas, 404",
    "status/x, 404",
    "/hosts, 404",
    "history?hots=nas, 400",
    "history/nas?host=pi, 400",
    "history?at=1d&at=2d, 400"
  })
  void nothingElseReachesTheDaemon(String path, int status) {
    assertThatThrownBy(() -> api.get(URI.create("/api/" + path), false))
        .isInstanceOfSatisfying(
            RequestFailure.class, failure -> assertThat(failure.status()).isEqualTo(status));
    assertThat(requests).isEmpty();
  }

  @Test
  void aSmallTableIsRenderedForAnOpenPageAfterEachEventAndEveryFewSeconds() throws Exception {
    assertThat(rendersHosts(true)).isTrue();
    assertThat(rendersHosts(true)).isFalse();
    assertThat(rendersHosts(false)).isTrue();
    events++;
    assertThat(rendersHosts(true)).isTrue();
    now += 3000;
    assertThat(rendersHosts(true)).isTrue();
  }

  @Test
  void aLargeTableIsRenderedLessOften() throws Exception {
    size = 9_000_000;
    assertThat(rendersHosts(false)).isTrue();
    now += 59_000;
    assertThat(rendersHosts(true)).isFalse();
    now += 2000;
    assertThat(rendersHosts(true)).isTrue();
    events++;
    now += 2000;
    assertThat(rendersHosts(true)).isFalse();
    now += 2000;
    assertThat(rendersHosts(true)).isTrue();
  }

  @Test
  void requestsThatWaitTogetherShareOneRendering() throws Exception {
    HostListCache cache = new HostListCache(() -> Response.json(200, json -> {}), () -> 0, () -> 0);
    long arrival = cache.renderingsBegun();
    Response first = cache.get(arrival, false);
    assertThat(cache.get(arrival, false)).isSameAs(first);
    assertThat(cache.get(cache.renderingsBegun(), false)).isNotSameAs(first);
  }
}
