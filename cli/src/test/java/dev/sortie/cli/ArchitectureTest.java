package dev.sortie.cli;

import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.nameMatching;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.lang.ArchRule;
import dev.sortie.internal.protocol.Request;
import dev.sortie.internal.protocol.Scheme;
import dev.sortie.internal.protocol.scheme.Protocol;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(
              location ->
                  !location.contains("/target/test-classes/") && !location.contains("-tests.jar"))
          .importPackages("dev.sortie");
  private static final String[] PROTOCOLS = {
    "..internal.protocol.http1",
    "..internal.protocol.http2",
    "..internal.protocol.http3",
    "..internal.protocol.websocket",
    "..internal.protocol.grpc",
    "..internal.protocol.scheme"
  };
  private static final String[] API = {
    "dev.sortie",
    "dev.sortie.hit",
    "dev.sortie.codec",
    "dev.sortie.target",
    "dev.sortie.pacer",
    "dev.sortie.metrics"
  };

  @Test
  void theRulesSeeEveryModule() {
    assertThat(CLASSES)
        .map(JavaClass::getSimpleName)
        .contains(
            "Engine",
            "Shell",
            "AttackCommand",
            "ReportCommand",
            "PlotCommand",
            "EncodeCommand",
            "Main")
        .doesNotContain("ArchitectureTest", "RawServer");
  }

  @Test
  void noCommandReachesIntoTheEngineOrAProtocol() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.sortie.internal..")
        .and()
        .resideOutsideOfPackages(API)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("..internal.engine..", "..internal.protocol..")
        .check(CLASSES);
  }

  @Test
  void theLibraryKnowsNoCommand() {
    noClasses()
        .that()
        .resideInAnyPackage(API)
        .or()
        .resideInAPackage("dev.sortie.internal..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("dev.sortie.command..", "picocli..")
        .check(CLASSES);
  }

  @Test
  void noModuleReachesIntoAnotherByReflection() {
    noClasses()
        .that()
        .resideOutsideOfPackages("dev.sortie.cli", "..internal.protocol.net")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("java.lang.reflect")
        .check(CLASSES);
  }

  @Test
  void theEngineReadsTimeOnlyFromItsClock() {
    noClasses()
        .that()
        .resideInAPackage("..internal.engine..")
        .should()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .callMethod(System.class, "currentTimeMillis")
        .orShould()
        .callMethod(Instant.class, "now")
        .check(CLASSES);
  }

  @Test
  void noProtocolKnowsTheEngine() {
    noClasses()
        .that()
        .resideInAnyPackage(PROTOCOLS)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("..internal.engine..", "..internal.protocol.net")
        .check(CLASSES);
  }

  @Test
  void importsRunOneWay() {
    slices().matching("dev.(**)").should().beFreeOfCycles().check(CLASSES);
  }

  @Test
  void noCommandUsesAnother() {

    for (String command : List.of("attack", "report", "plot", "encode")) {
      noClasses()
          .that()
          .resideOutsideOfPackages("dev.sortie.cli", "dev.sortie." + command + "..")
          .should()
          .dependOnClassesThat()
          .resideInAPackage("dev.sortie." + command + "..")
          .check(CLASSES);
    }
  }

  /**
   * The engine may use the values that protocols share, such as a request and its URL. So the rule
   * also forbids each field and method of those that is named after a protocol or gives the scheme.
   */
  private static ArchRule knowNoProtocol(String packages) {
    return noClasses()
        .that()
        .resideInAPackage(packages)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(PROTOCOLS)
        .orShould()
        .dependOnClassesThat()
        .resideInAnyPackage("..internal.protocol.net", "io.netty..")
        .orShould()
        .dependOnClassesThat()
        .belongToAnyOf(Scheme.class)
        .orShould()
        .accessTargetWhere(
            JavaAccess.Predicates.target(
                nameMatching("(?i).*(scheme|http|h2c|quic(?!k)|websocket|grpc).*")));
  }

  @Test
  void theEngineKnowsNoProtocol() {
    knowNoProtocol("..internal.engine..").check(CLASSES);
  }

  private record AsksTheUrl(Request request) {
    boolean ask() {
      return request.url.isWebSocket();
    }
  }

  private record ReadsTheScheme(Request request) {
    boolean ask() {
      return request.url.scheme().startsWith("grpc");
    }
  }

  private record ReadsASetting(Request request) {
    boolean ask() {
      return request.settings.h2c;
    }
  }

  private record HoldsAScheme(Scheme kind) {}

  private record HoldsAProtocol(Protocol own) {}

  private record AsksForACapability(Request request) {
    boolean ask() {
      return request.origin.hasHandshake();
    }
  }

  @Test
  void theRuleOnProtocolsFindsEachWayOfAsking() {
    assertThat(
            List.of(
                AsksTheUrl.class,
                ReadsTheScheme.class,
                ReadsASetting.class,
                HoldsAScheme.class,
                HoldsAProtocol.class,
                AsksForACapability.class))
        .filteredOn(
            type ->
                !knowNoProtocol("dev.sortie.cli")
                    .evaluate(new ClassFileImporter().importClasses(type))
                    .hasViolation())
        .containsExactly(AsksForACapability.class);
  }

  @Test
  void readersReachNoNettyClass() {
    Set<JavaClass> reached = new HashSet<>();
    Deque<JavaClass> open =
        CLASSES.stream()
            .filter(type -> type.getPackageName().matches("dev.sortie.(report|plot|encode)"))
            .collect(Collectors.toCollection(ArrayDeque::new));
    for (JavaClass type; (type = open.poll()) != null; ) {
      if (reached.add(type) && type.getName().startsWith("dev.sortie")) {
        type.getDirectDependenciesFromSelf()
            .forEach(dependency -> open.add(dependency.getTargetClass()));
      }
    }

    assertThat(reached)
        .map(JavaClass::getName)
        .contains("dev.sortie.internal.codec.GobDecoder")
        .noneMatch(name -> name.startsWith("io.netty"));
  }

  @Test
  void theLibraryNeitherPrintsNorExits() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.sortie.cli")
        .should()
        .accessField(System.class, "out")
        .orShould()
        .accessField(System.class, "err")
        .orShould()
        .callMethod(System.class, "exit", int.class)
        .check(CLASSES);
  }

  @Test
  void publicSignaturesHoldOnlyTheJdkAndTheApi() {
    assertThat(
            CLASSES.stream()
                .filter(
                    type ->
                        List.of(API).contains(type.getPackageName())
                            && type.getModifiers().contains(JavaModifier.PUBLIC))
                .flatMap(type -> type.getMembers().stream())
                .filter(member -> member.getModifiers().contains(JavaModifier.PUBLIC))
                .flatMap(member -> member.getAllInvolvedRawTypes().stream())
                .map(JavaClass::getPackageName))
        .isNotEmpty()
        .allMatch(
            name -> name.isEmpty() || name.startsWith("java.") || List.of(API).contains(name));
  }
}
