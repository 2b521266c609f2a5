package rollcall;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LayersTest {
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
          .importPackages("rollcall");

  /** A package may use only itself and the rows above its own. */
  private static final List<List<String>> ROWS =
      List.of(
          List.of("net", "os"),
          List.of("wire"),
          List.of("loop"),
          List.of("zone", "report"),
          List.of("agent", "resolver", "ans", "aodv", "overlay"),
          List.of("publish", "store", "channel", "listener", "metrics"),
          List.of("config", "control"),
          List.of("service", "replay", "lab"),
          List.of("cli"));

  private static int row(String name) {
    return IntStream.range(0, ROWS.size())
        .filter(i -> ROWS.get(i).contains(name.replace("rollcall.", "")))
        .findFirst()
        .orElseThrow(() -> new AssertionError(name + " is in no row"));
  }

  @Test
  void eachPackageUsesOnlyTheRowsAboveIt() {
    assertThat(PRODUCT.stream().flatMap(type -> type.getDirectDependenciesFromSelf().stream()))
        .isNotEmpty()
        .noneMatch(
            use -> {
              String from = use.getOriginClass().getPackageName();
              String to = use.getTargetClass().getPackageName();
              return to.startsWith("rollcall.") && !to.equals(from) && row(to) >= row(from);
            });
  }

  @Test
  void aCoreTouchesNoSocketThreadOrClock() {
    noClasses()
        .that()
        .resideInAnyPackage(
            "rollcall.agent",
            "rollcall.resolver",
            "rollcall.ans",
            "rollcall.aodv",
            "rollcall.overlay",
            "rollcall.wire")
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "java\\.lang\\.Thread|java\\.net\\..*Socket.*|java\\.nio\\.(channels|file)\\..*|java\\.time\\.Clock|rollcall\\.os\\..*|rollcall\\.loop\\.(EventLoop|Threads)")
        .orShould()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .callMethod(System.class, "currentTimeMillis")
        .orShould()
        .callMethod(Instant.class, "now")
        .check(PRODUCT);
  }

  @Test
  void onlyTheBridgeUsesNativeCode() {
    noClasses()
        .that()
        .resideOutsideOfPackage("rollcall.os")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.pcap4j..", "com.sun.jna..")
        .check(PRODUCT);
  }
}
