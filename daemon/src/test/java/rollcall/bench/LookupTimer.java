package rollcall.bench;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.DatagramSocket;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.xbill.DNS.Type;
import rollcall.lab.LabMachine;
import rollcall.lab.LabProcess;
import rollcall.loop.Threads;

/** Looks names up as a program on a node would, and prints how many nanoseconds each took. */
public final class LookupTimer {
  static final int NAMES = 31;

  private LookupTimer() {}

  /** The names that a pattern with one number gives, as a TOML list. */
  static String names(String pattern) {
    return IntStream.range(0, NAMES)
        .mapToObj(i -> "'" + pattern.formatted(i) + "'")
        .collect(Collectors.joining(", ", "[", "]\n"));
  }

  /** Asks a node for each name twice, and reports both times. */
  static void report(String label, LabMachine node, String server, String ownName, String pattern)
      throws IOException {
    Files.deleteIfExists(node.path("LookupTimer.log"));
    LabProcess timer =
        BenchmarkNetwork.startProgram(node, LookupTimer.class, server, ownName, pattern);
    BenchmarkNetwork.lastValue(timer, "done");
    for (String kind : List.of("uncached", "cached")) {
      Bench.print(
          "%s, %s: %s ms",
          label,
          kind,
          Bench.medianAndRange(
              timer
                  .log()
                  .lines()
                  .filter(line -> line.startsWith(kind))
                  .map(line -> Long.parseLong(line.split(" ")[1]) / 1e6)
                  .toList(),
              "%.2f"));
    }
  }

  /**
   * Takes "rollcall" or "avahi", a name of the node's own to warm up on, and the pattern of the
   * others.
   */
  public static void main(String[] words) throws IOException {
    try (DatagramSocket socket = new DatagramSocket()) {
      Predicate<String> finds =
          words[0].equals("avahi")
              ? LookupTimer::avahiFinds
              : name -> !ZoneSerialPoller.ask(socket, 5300, name, Type.AAAA).isEmpty();
      IntStream.range(0, 500).forEach(i -> finds.test(words[1]));
      System.out.println("ready");
      for (int i = 0; i < NAMES && Threads.pause(300); i++) {
        String name = words[2].formatted(i);
        for (String kind : List.of("uncached ", "cached ")) {
          long start = System.nanoTime();
          boolean found = finds.test(name);
          long took = System.nanoTime() - start;
          if (!found) {
            throw new IllegalStateException(name + " was not found");
          }
          System.out.println(kind + took);
        }
      }
      System.out.println("done 0");
    }
  }

  /** Asks on the socket that nss-mdns uses. */
  private static boolean avahiFinds(String name) {
    try (SocketChannel avahi =
        SocketChannel.open(UnixDomainSocketAddress.of("/run/avahi-daemon/socket"))) {
      avahi.write(StandardCharsets.US_ASCII.encode("RESOLVE-HOSTNAME-IPV6 " + name + "\n"));
      return Channels.newInputStream(avahi).read() == '+';
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
