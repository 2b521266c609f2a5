package rollcall.capture;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import rollcall.base.IoAction;
import rollcall.it.RealNetwork;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabDaemon;
import rollcall.lab.LabMachine;
import rollcall.loop.Threads;
import rollcall.net.IpAddress;
import rollcall.net.Mac;
import rollcall.os.Capture;
import rollcall.sim.TestPackets;

/** The captures on a real link, each driven by a program that sends on the cable's other end. */
@Tag("slow")
class CaptureIT {
  @RegisterExtension final RealNetwork net = new RealNetwork();

  private List<String> outputOf(Class<?> program) {
    LabMachine machine = net.lab.machine("cable");
    machine.sh(
        """
        echo 1 > /proc/sys/net/ipv6/conf/default/disable_ipv6
        ip link add near type veth peer name far; ip link set near up; ip link set far up
        """);
    return machine
        .run(LabDaemon.javaCommand(program.getName()).toArray(String[]::new))
        .orFail()
        .lines()
        .toList();
  }

  @Test
  void everyFrameComesOnceAndInOrderWhileTheBufferGrowsAndShrinks() {
    assertThat(outputOf(NumberedFrames.class))
        .containsExactly(
            "grew true", "shrank true", "grew true", "all came true", "out of turn 0", "dropped 0");
  }

  @Test
  void aBusySourceIsLeftOutForAWhileAndAnyOtherIsSeenAtOnce() {
    assertThat(outputOf(Connections.class))
        .containsExactly(
            "busy left out true", "quiet seen true", "busy seen again true", "own seen false");
  }

  private static boolean within(int seconds, BooleanSupplier condition) {
    return CommandRunner.eventually(Duration.ofSeconds(seconds), condition);
  }

  private static void inBackground(IoAction work) {
    Threads.start(
        "test",
        new FutureTask<>(
            () -> {
              work.run();
              return null;
            }));
  }

  /** Sends frames without a break: fast, then slowly, then fast again. */
  public static final class NumberedFrames {
    private static volatile int perMillisecond = 12;

    private NumberedFrames() {}

    public static void main(String[] arguments) throws IOException {
      ResizingCapture capture =
          new ResizingCapture(
              "near", "ether proto 0x88b5", new ResizingCapture.Sizes(64, 8000, 64_000));
      long small = bufferBytes();
      Capture sender = Capture.open("far", "less 1", 64, 4096);
      AtomicInteger sent = new AtomicInteger();
      AtomicInteger received = new AtomicInteger();
      AtomicInteger outOfTurn = new AtomicInteger();
      inBackground(
          () ->
              capture.read(
                  frame ->
                      outOfTurn.addAndGet(
                          ByteBuffer.wrap(frame).getInt(14) == received.getAndIncrement()
                              ? 0
                              : 1)));
      inBackground(
          () -> {
            while (Threads.pause(1)) {
              for (int i = 0; i < perMillisecond; i++) {
                sender.send(
                    ByteBuffer.allocate(60)
                        .putShort(12, (short) 0x88b5)
                        .putInt(14, sent.getAndIncrement())
                        .array());
              }
            }
          });
      System.out.println("grew " + within(20, () -> bufferBytes() > 4 * small));
      perMillisecond = 1;
      System.out.println("shrank " + within(20, () -> bufferBytes() < 2 * small));
      perMillisecond = 12;
      System.out.println("grew " + within(20, () -> bufferBytes() > 4 * small));
      Threads.pause(1000);
      perMillisecond = 0;
      Threads.pause(100);
      System.out.println("all came " + within(10, () -> received.get() == sent.get()));
      System.out.println("out of turn " + outOfTurn + "\ndropped " + capture.dropped());
    }

    private static long bufferBytes() {
      try (Stream<String> mappings = Files.lines(Path.of("/proc/self/maps"))) {
        return mappings
            .filter(line -> line.contains("socket:"))
            .map(line -> line.split("[- ]"))
            .mapToLong(fields -> Long.parseLong(fields[1], 16) - Long.parseLong(fields[0], 16))
            .sum();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  /** Opens connections without a break from one address, and then from another. */
  public static final class Connections {
    private static final IpAddress BUSY = TestPackets.address("2001:db8:1::8000:1");
    private static final IpAddress QUIET = TestPackets.address("2001:db8:1::8000:2");
    private static final IpAddress OWN = TestPackets.address("2001:db8:2::3");

    private Connections() {}

    public static void main(String[] arguments) throws IOException {
      ConnectionCapture capture = new ConnectionCapture("near", new Mac(OWN.low()));
      Capture far = Capture.open("far", "less 1");
      Map<IpAddress, Long> seenAt = new ConcurrentHashMap<>();
      inBackground(
          () ->
              capture.read(
                  frame -> {
                    IpAddress source =
                        new IpAddress(
                            ByteBuffer.wrap(frame).getLong(22), ByteBuffer.wrap(frame).getLong(30));
                    seenAt.put(source, System.nanoTime());
                    capture.count(source);
                  }));
      far.send(syn(OWN));
      inBackground(
          () -> {
            while (Threads.pause(1)) {
              far.send(syn(BUSY));
            }
          });
      System.out.println(
          "busy left out "
              + within(
                  20,
                  () ->
                      seenAt.containsKey(BUSY)
                          && System.nanoTime() - seenAt.get(BUSY) > 2_000_000_000));
      long busyLastSeen = seenAt.get(BUSY);
      far.send(syn(QUIET));
      System.out.println(
          "quiet seen "
              + (within(5, () -> seenAt.containsKey(QUIET)) && seenAt.get(BUSY) == busyLastSeen));
      System.out.println("busy seen again " + within(20, () -> seenAt.get(BUSY) != busyLastSeen));
      System.out.println("own seen " + seenAt.containsKey(OWN));
    }

    private static byte[] syn(IpAddress source) {
      return ByteBuffer.allocate(74)
          .putInt(8, (int) source.low())
          .putShort(12, (short) 0x86dd)
          .put(14, (byte) 0x60)
          .putShort(18, (short) 20)
          .put(20, (byte) 6)
          .putLong(22, source.high())
          .putLong(30, source.low())
          .put(67, (byte) 2)
          .array();
    }
  }
}
