package rollcall.service;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import rollcall.lab.CommandRunner;
import rollcall.lab.LabDaemon;
import rollcall.loop.Threads;

/** In a JVM of its own, with the launcher's options. */
class HeapSizingTest {
  private static String outputWith(String option) {
    List<String> command = new ArrayList<>(LabDaemon.javaCommand(Burst.class.getName()));
    command.addAll(1, List.of("@../config/jvm.options", option));
    return CommandRunner.run(command).orFail().strip();
  }

  @Test
  void theHeapShrinksAfterABurst() {
    assertThat(outputWith("-Dseconds=60")).isEqualTo("shrank");
  }

  @Tag("slow")
  @Test
  void aShareThatTheAdminHasSetIsLeftAlone() {
    assertThat(outputWith("-XX:MinHeapFreeRatio=40")).isEqualTo("stayed large");
  }

  /** Holds 60 MB for a moment. */
  public static final class Burst {
    private Burst() {}

    public static void main(String[] arguments) {
      HeapSizing.start();

      List<byte[]> held =
          Stream.generate(() -> new byte[1024]).limit(60_000).collect(Collectors.toList());
      held.clear();
      long end = System.nanoTime() + Integer.getInteger("seconds", 6) * 1_000_000_000L;
      while (isLarge() && System.nanoTime() < end) {
        Threads.pause(50);
      }
      System.out.println(isLarge() ? "stayed large" : "shrank");
    }

    private static boolean isLarge() {
      return Runtime.getRuntime().totalMemory() > 16 << 20;
    }
  }
}
