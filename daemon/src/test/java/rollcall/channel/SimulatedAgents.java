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
import rollcall.net.DhcpClient;
import rollcall.net.DhcpIdentity;
import rollcall.net.Endpoint;
import rollcall.net.IpAddress;
import rollcall.net.IpPrefix;
import rollcall.net.Mac;
import rollcall.report.Evidence;
import rollcall.report.Report;
import rollcall.report.Sighting;
import rollcall.report.Voice;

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
      Identity identity = Identity.in(Path.of("agent" + i));
      IpPrefix prefix = new IpPrefix(new IpAddress(0x2001_0db8_0100_0000L + i, 0), 64);
      settings.append(
          "[[resolver.agent]]\nname = 'a%d'\nfingerprint = '%s'\nprefixes = ['%s']\n"
              .formatted(i, identity.fingerprint(), prefix));
      List<Note> notes = reports(prefix, i * each, each);
      Tls tls = new Tls(identity, any -> true);
      agents.add(() -> run(tls, notes, count * each, copied));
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
  private static void warmUp(List<Note> notes) throws Exception {
    Identity identity = Identity.in(Path.of("agent0"));
    try (ServerSocket server = new ServerSocket(0)) {
      for (int i = 0; i < 300; i++) {
        FutureTask<Line> accepted =
            new FutureTask<>(
                () -> new Line(server.accept(), new Tls(identity, any -> true), false));
        Threads.start("warm-up", accepted);
        Line line =
            new Line(
                new Endpoint("::1", server.getLocalPort()).connect(5000),
                new Tls(identity, any -> true),
                true);
        line.write(notes);
        for (int left = notes.size(); left > 0; left--) {
          accepted.get().read();
        }
        line.cut();
        accepted.get().cut();
      }
    }
  }

  private static List<Note> reports(IpPrefix prefix, int first, int count) {
    List<Report> reports = new ArrayList<>(List.of(new Report.LinkState("br0", List.of(prefix))));
    for (int i = first; i < first + count; i++) {
      Mac mac = new Mac(0x020000000000L + i);
      List<Sighting> addresses =
          List.of(
              new Sighting(
                  new IpAddress(IpAddress.LINK_LOCAL_HIGH, mac.eui64()), Evidence.LINK_LOCAL),
              new Sighting(new IpAddress(prefix.base().high(), mac.eui64()), Evidence.EUI64));
      reports.add(
          new Report.HostState(
              "br0",
              mac,
              addresses,
              Map.of(Voice.DHCP4, "sim-" + i),
              new DhcpClient(DhcpIdentity.of(mac), null),
              true));
      reports.add(new Report.Alive("br0", mac));
    }
    return reports.stream().<Note>map(Note.News::new).toList();
  }

  private static Void run(Tls tls, List<Note> notes, int allHosts, CountDownLatch copied)
      throws IOException {
    Line line = new Line(new Endpoint("::1", 5370).connect(5000), tls, true);
    line.write(List.of(new Note.Hello(Note.PROTOCOL, "")));
    Threads.start(
        "speak",
        new FutureTask<>(
            () -> {
              for (int from = 0; from < notes.size(); from += 128) {
                line.write(notes.subList(from, Math.min(notes.size(), from + 128)));
              }
              line.write(List.of(Note.Signal.CURRENT, Note.Signal.FOLLOW));
              while (Threads.pause(1000)) {
                line.write(List.of(Note.Signal.CURRENT));
              }
              return null;
            }));
    // Each page is unpacked only once for all, to leave the processor to the Resolver.
    Map<Integer, Integer> sizes = new HashMap<>();
    for (int held = 0; held < allHosts; ) {
      if (line.read() instanceof Note.Page page) {
        int size = Counted.size(page);
        held += size - Objects.requireNonNullElse(sizes.put(page.index(), size), 0);
      }
    }
    copied.countDown();
    while (true) {
      line.read();
    }
  }

  private record Counted(String data, int size) {
    private static final Map<Integer, Counted> LATEST = new ConcurrentHashMap<>();

    static int size(Note.Page page) throws IOException {
      Counted known = LATEST.get(page.index());
      if (known == null || !known.data.equals(page.data())) {
        known = new Counted(page.data(), Pages.unpack(page.data()).size());
        LATEST.put(page.index(), known);
      }
      return known.size;
    }
  }
}
