package rollcall.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.it.RealNetwork;

@Tag("slow")
class OnlineHostsIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  @Test
  void everyAddressOfARealHostIsCounted() throws InterruptedException {
    Path socket = net.router.path("control.sock");
    assertThat(OnlineHosts.ask(socket)).contains(List.of());
    net.start("");
    net.expect("nas", net.join("nas"));
    assertThat(
            OnlineHosts.ask(socket).orElseThrow().stream()
                .flatMap(List::stream)
                .map(seen -> seen.link().spelling() + " " + seen.address()))
        .contains("br1 2001:db8:1::5eff:fe10:1", "br1 fe80::5eff:fe10:1");
  }
}
