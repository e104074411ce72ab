package dev.sortie.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sortie.command.testing.FakeShell;
import dev.sortie.command.testing.Runs;
import dev.sortie.testing.Samples;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The samples with the fields and keys that 0.2.0 added, which every later release must read. */
class StoredJourneyTest {
  private static JsonNode report(String sample) throws IOException {
    return Runs.json(
        FakeShell.given("")
            .run(
                "report",
                "-type=json",
                "-goodput=first_event<10s",
                "-plan",
                Samples.path("v1.journey.yaml"),
                Samples.path(sample)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"json", "wide.csv", "msgpack", "gob", "summary.json"})
  void eachGivesTheStoredReport(String ending) throws IOException {
    JsonNode stored = new ObjectMapper().readTree(Samples.path("v1.journey.report.json").toFile());
    JsonNode now = report("v1.journey." + ending);

    assertThat(stored.at("/scenarios/0/failed_at/missing").asInt()).isEqualTo(3);
    stored.forEachEntry((key, value) -> assertThat(now.get(key)).as(key).isEqualTo(value));
  }

  @Test
  void vegetasCsvKeepsWhichStatusesWereExpected() throws IOException {
    assertThat(report("v1.journey.csv").get("success"))
        .isEqualTo(report("v1.journey.json").get("success"));
  }

  @Test
  void thePlanOpens() {
    assertThat(
            FakeShell.given("")
                .run("attack", "-dry-run", "-plan", Samples.path("v1.journey.yaml"))
                .text())
        .contains("# login", "for-each", "# teardown");
  }
}
