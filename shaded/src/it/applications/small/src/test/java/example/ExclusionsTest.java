package example;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sortie.Attacker;
import dev.sortie.AttackerBuilder;
import dev.sortie.Plan;
import dev.sortie.codec.Encoding;
import dev.sortie.codec.HitReader;
import dev.sortie.codec.HitWriter;
import dev.sortie.hit.Hit;
import dev.sortie.metrics.Metrics;
import dev.sortie.pacer.Pacer;
import dev.sortie.pacer.Rate;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import dev.sortie.testing.Certificates;
import dev.sortie.testing.RawServer;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ExclusionsTest {
  @Test
  void theseAreTheExclusionsOfTheManual() throws Exception {
    Path manual = Path.of(System.getProperty("sortie.root"), "docs/dependency.md");

    assertThat(exclusionsIn(Path.of("pom.xml"))).isNotEmpty().isEqualTo(exclusionsIn(manual));
  }

  private static List<String> exclusionsIn(Path file) throws Exception {
    return Files.readAllLines(file).stream()
        .map(String::strip)
        .dropWhile(line -> !line.equals("<exclusions>"))
        .takeWhile(line -> !line.equals("</exclusions>"))
        .toList();
  }

  @Test
  void aPlanNamesTheLibraryThatReadsIt() {
    assertThatThrownBy(() -> Plan.parse("rate: 1", Path.of("plan.yaml")))
        .hasMessageContaining("snakeyaml-engine");
  }

  @Test
  void httpAndTlsWork() throws Exception {
    try (RawServer plain = new RawServer(RawServer.OK);
        RawServer secure =
            RawServer.tls(Certificates.SERVER.context(), socket -> {}, RawServer.OK)) {
      for (RawServer server : List.of(plain, secure)) {
        assertThat(attack(Attacker.builder(), Target.get(server.url())))
            .extracting(Hit::code)
            .containsExactly(200, 200, 200);
      }
    }
  }

  @Test
  void http3NamesWhatToAdd() {
    assertThatIllegalStateException()
        .isThrownBy(() -> Attacker.builder().http3(true).build())
        .withMessageContaining("add io.netty:netty-codec-http3");
  }

  @Test
  void grpcNamesWhatToAdd() throws Exception {
    String advice = "add com.google.protobuf:protobuf-java-util";
    assertThatIllegalStateException()
        .isThrownBy(() -> Attacker.builder().protoSet(new byte[0]))
        .withMessageContaining(advice);
    try (RawServer server = new RawServer(RawServer.OK)) {
      Target call = Target.get("grpc://127.0.0.1:" + server.port() + "/shop.Shop/Buy");

      assertThatIllegalStateException()
          .isThrownBy(() -> attack(Attacker.builder(), call))
          .withMessageContaining(advice);
    }
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aNativeTransportNamesWhatToAdd() {
    for (String transport : List.of("epoll", "io_uring")) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> Attacker.builder().transport(transport).build())
          .withMessageContaining(
              "add io.netty:netty-transport-native-" + transport + " with the classifier linux-");
    }
  }

  @ParameterizedTest
  @EnumSource
  void hitsAreStoredAndCounted(Encoding encoding) throws Exception {
    ByteArrayOutputStream stored = new ByteArrayOutputStream();
    try (HitWriter writer = HitWriter.of(stored, encoding)) {
      writer.write(Hit.builder().code(200).latency(Duration.ofMillis(5)).build());
    }
    Metrics metrics = new Metrics();
    metrics.add(HitReader.of(new ByteArrayInputStream(stored.toByteArray())).read());

    assertThat(metrics.latency().percentile(50)).isEqualTo(Duration.ofMillis(5));
  }

  private static List<Hit> attack(AttackerBuilder builder, Target target) {
    List<Hit> hits = new ArrayList<>();
    builder.threads(1).rootCertificates(List.of(Certificates.AUTHORITY.certificate()));
    try (Attacker attacker = builder.build()) {
      attacker
          .attack(Targets.of(target), Pacer.constant(Rate.perSecond(100)), Duration.ofMillis(30))
          .forEach(hits::add);
    }
    return hits;
  }
}
