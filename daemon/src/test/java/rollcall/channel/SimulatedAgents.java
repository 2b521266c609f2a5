package rollcall.channel;

import java.io.IOException;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import rollcall.loop.Threads;
import rollcall.net.DhcpIdentities;
import rollcall.net.DhcpIdentity;
import rollcall.net.Endpoint;
import rollcall.net.HostId;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.report.AddressEvidence;
import rollcall.report.AgentReport;
import rollcall.report.ClaimSource;
import rollcall.report.ConfirmedAddress;

/**
 * Agents that speak the real protocol over real TLS, each with its own key, prefix and copy of the
 * table.
 */
public final class SimulatedAgents {
  private SimulatedAgents() {}

  /**
   * Takes the number of Agents and of hosts on each. It writes agents.toml, and starts when "go"
   * appears.
   */
  public static void main(String[] arguments) throws Exception {
    int count = Integer.parseInt(arguments[0]);
    int each = Integer.parseInt(arguments[1]);
    StringBuilder settings = new StringBuilder();
    CountDownLatch copied = new CountDownLatch(count);
    List<Callable<Void>> agents = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      TlsIdentity identity = TlsIdentity.in(Path.of("agent" + i));
      IpPrefix prefix = new IpPrefix(new IpAddress(0x2001_0db8_0100_0000L + i, 0), 64);
      settings.append(
          "[[resolver.agent]]\nname = 'a%d'\nfingerprint = '%s'\nprefixes = ['%s']\n"
              .formatted(i, identity.fingerprint(), prefix));
      List<ChannelMessage> messages = reports(prefix, i * each, each);
      PinnedKeyTls tls = new PinnedKeyTls(identity, any -> true);
      agents.add(() -> run(tls, messages, count * each, copied));
    }
    Files.writeString(Path.of("agents.toml"), settings);
    warmUp(reports(IpPrefix.parseV6("2001:db8::/64").orElseThrow(), 0, 100));
    System.out.println("ready");
    while (!Files.exists(Path.of("go"))) {
      Threads.pause(10);
    }
    System.out.println("usable " + System.nanoTime());
    agents.forEach(
        agent ->
            Threads.start(
                "agent",
                () -> {
                  try {
                    agent.call();
                  } catch (Exception e) {
                    e.printStackTrace();
                    System.exit(1);
                  }
                }));
    copied.await();
    System.out.println("copied " + System.nanoTime());
    Thread.currentThread().join();
  }

  /**
   * Real Agents would not share the Resolver's processor, so these compile their code beforehand.
   */
  private static void warmUp(List<ChannelMessage> messages) throws Exception {
    TlsIdentity identity = TlsIdentity.in(Path.of("agent0"));
    try (ServerSocket server = new ServerSocket(0)) {
      for (int i = 0; i < 300; i++) {
        FutureTask<TlsConnection> accepted =
            new FutureTask<>(
                () ->
                    new TlsConnection(
                        server.accept(), new PinnedKeyTls(identity, any -> true), false));
        Threads.start("warm-up", accepted);
        TlsConnection connection =
            new TlsConnection(
                new Endpoint("::1", server.getLocalPort()).connect(5000),
                new PinnedKeyTls(identity, any -> true),
                true);
        connection.write(messages);
        for (int left = messages.size(); left > 0; left--) {
          accepted.get().read();
        }
        connection.close();
        accepted.get().close();
      }
    }
  }

  private static List<ChannelMessage> reports(IpPrefix prefix, int first, int count) {
    List<AgentReport> reports =
        new ArrayList<>(List.of(new AgentReport.LinkState("br0", List.of(prefix))));
    for (int i = first; i < first + count; i++) {
      Mac mac = new Mac(0x020000000000L + i);
      List<ConfirmedAddress> addresses =
          List.of(
              new ConfirmedAddress(
                  new IpAddress(IpAddress.LINK_LOCAL_HIGH, mac.eui64()),
                  AddressEvidence.LINK_LOCAL),
              new ConfirmedAddress(
                  new IpAddress(prefix.base().high(), mac.eui64()), AddressEvidence.EUI64));
      reports.add(
          new AgentReport.HostState(
              "br0",
              mac,
              addresses,
              Map.of(ClaimSource.DHCP4, "sim-" + i),
              new DhcpIdentities(DhcpIdentity.of(mac), null),
              true));
      reports.add(new AgentReport.Alive("br0", HostId.of(mac)));
    }
    return reports.stream().<ChannelMessage>map(ChannelMessage.Report::new).toList();
  }

  private static Void run(
      PinnedKeyTls tls, List<ChannelMessage> messages, int allHosts, CountDownLatch copied)
      throws IOException {
    TlsConnection connection =
        new TlsConnection(new Endpoint("::1", 5370).connect(5000), tls, true);
    connection.write(List.of(new ChannelMessage.Hello(ChannelMessage.PROTOCOL, "")));
    Threads.start(
        "speak",
        new FutureTask<>(
            () -> {
              for (int from = 0; from < messages.size(); from += 128) {
                connection.write(messages.subList(from, Math.min(messages.size(), from + 128)));
              }
              connection.write(
                  List.of(ChannelMessage.Signal.CURRENT, ChannelMessage.Signal.FOLLOW));
              while (Threads.pause(1000)) {
                connection.write(List.of(ChannelMessage.Signal.CURRENT));
              }
              return null;
            }));
    // Each page is unpacked only once for all, to leave the processor to the Resolver.
    Map<Integer, Integer> sizes = new HashMap<>();
    for (int held = 0; held < allHosts; ) {
      if (connection.read() instanceof ChannelMessage.Page page) {
        int size = PageSize.size(page);
        held += size - Objects.requireNonNullElse(sizes.put(page.index(), size), 0);
      }
    }
    copied.countDown();
    while (true) {
      connection.read();
    }
  }

  private record PageSize(String data, int size) {
    private static final Map<Integer, PageSize> LATEST = new ConcurrentHashMap<>();

    static int size(ChannelMessage.Page page) throws IOException {
      PageSize known = LATEST.get(page.index());
      if (known == null || !known.data.equals(page.data())) {
        known = new PageSize(page.data(), ResolverTablePages.unpack(page.data()).size());
        LATEST.put(page.index(), known);
      }
      return known.size;
    }
  }
}
