package rollcall;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.fields;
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
          List.of("base", "loop", "os"),
          List.of("net"),
          List.of("wire", "report", "records", "lookup", "http"),
          List.of("agent", "resolver"),
          List.of(
              "publish",
              "listener",
              "hostsfile",
              "hook",
              "store",
              "channel",
              "leases",
              "metrics",
              "log",
              "replay"),
          List.of("config", "capture"),
          List.of("setup", "control"),
          List.of("serverless.common", "web"),
          List.of("serverless.ans", "serverless.aodv", "serverless.overlay"),
          List.of("serverless"),
          List.of("service", "lab"),
          List.of("cli"));

  /** The classes by which a serverless system meets the machine. The rest of it is a core. */
  private static final String SERVERLESS_EDGES =
      ".*\\.(\\w+(Service|SetupCheck|File)|(Ans|Aodv|Overlay)Settings|Required\\w+|Linux\\w+|UpstreamDnsClient)(\\$.*)?";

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
            "rollcall.wire",
            "rollcall.serverless.ans",
            "rollcall.serverless.aodv",
            "rollcall.serverless.overlay")
        .and()
        .haveNameNotMatching(SERVERLESS_EDGES)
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
  void onlyTheWiringAndTheCommandsNameTheServerlessSystems() {
    noClasses()
        .that()
        .resideOutsideOfPackages("rollcall.serverless..", "rollcall.service", "rollcall.cli")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("rollcall.serverless..")
        .check(PRODUCT);
    noClasses()
        .that()
        .resideOutsideOfPackage("rollcall.serverless..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("rollcall.serverless.*")
        .check(PRODUCT);
  }

  @Test
  void theServerlessSystemsKnowNothingOfTheMainJob() {
    noClasses()
        .that()
        .resideInAPackage("rollcall.serverless..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "rollcall.agent",
            "rollcall.resolver",
            "rollcall.report",
            "rollcall.records",
            "rollcall.publish",
            "rollcall.listener",
            "rollcall.store",
            "rollcall.channel",
            "rollcall.leases")
        .check(PRODUCT);
  }

  @Test
  void aHostsStateIsChangedOnlyByItsOwnClass() {
    fields()
        .that()
        .areDeclaredInClassesThat()
        .haveNameMatching(
            ".*\\.(LinkHost|TrackedAddress|AddressProbe|Host|HostOnLink|NameAssignment)")
        .and()
        .areNotFinal()
        .should()
        .bePrivate()
        .check(PRODUCT);
  }

  @Test
  void noTwoClassesShareAName() {
    assertThat(
            PRODUCT.stream()
                .filter(
                    type -> type.isTopLevelClass() && !type.getSimpleName().equals("package-info"))
                .map(type -> type.getSimpleName()))
        .isNotEmpty()
        .doesNotHaveDuplicates();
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
