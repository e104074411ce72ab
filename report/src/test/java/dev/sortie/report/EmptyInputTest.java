package dev.sortie.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.command.testing.Runs;
import dev.sortie.hit.Hit;
import dev.sortie.testing.Samples;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** One of several inputs has no hit, as when the process that was to write it has failed. */
class EmptyInputTest {
  private static final String RULE = "-threshold=p99<1s";

  @TempDir private Path folder;
  private Path good;
  private Path empty;

  @BeforeEach
  void save() throws IOException {
    good = Runs.save(folder.resolve("good.json"), Runs.planned(500));
    empty = Files.createFile(folder.resolve("empty.json"));
  }

  private String summaryWithTheEmptyFile(Path hits, String every) {
    FakeShell shell = FakeShell.given("").run("report", "-type=summary", every, hits, empty);

    assertThat(shell.warnings).containsExactly("no hits in " + empty);
    assertThat(shell.code).isZero();
    return shell.out.toString(UTF_8);
  }

  @Test
  void theGatesFailAndNameTheFileUnlessThatIsAccepted() {
    FakeShell strict = FakeShell.given("").run("report", RULE, good, empty);
    FakeShell partial = FakeShell.given("").run("report", RULE, "-partial", good, empty);

    assertThat(strict.code).isEqualTo(3);
    assertThat(Runs.squeezed(strict))
        .contains("FAIL complete run: there are no results in " + empty);
    assertThat(partial.code).isZero();
    assertThat(Runs.squeezed(partial))
        .contains("WARN complete run: there are no results in " + empty);
  }

  @ParameterizedTest
  @ValueSource(strings = {"0s", "1h"})
  void aSummaryRemembersTheFile(String every) throws IOException {
    String summary = summaryWithTheEmptyFile(good, "-every=" + every);
    FakeShell merged = FakeShell.given(summary).run("report", "-type=json", RULE);

    assertThat(merged.code).isEqualTo(3);
    assertThat(Runs.json(merged).path("complete").asBoolean(true)).isFalse();
    assertThat(Runs.json(merged).path("completeness").toString()).contains("empty.json");
  }

  @Test
  void onlyAsManyFilesMayBeEmptyAsThereAreShardsWithNothingToSend() throws IOException {
    Hit.Builder hit = Samples.hit(0, Duration.ofMillis(1)).runId("only").shard("0/2");
    String start = hit.build().timestamp().toString();
    Path busy =
        Runs.save(
            folder.resolve("busy.json"),
            List.of(
                hit.manifest(Map.of("start", start, "requests", "1", "shards", "1", "total", "1"))
                    .build()));
    Path another = Files.createFile(folder.resolve("another.json"));
    String summary = summaryWithTheEmptyFile(busy, "-every=0s");

    assertThat(FakeShell.given("").run("report", RULE, busy, empty).code).isZero();
    assertThat(FakeShell.given(summary).run("report", RULE).code).isZero();
    assertThat(FakeShell.given("").run("report", RULE, busy, empty, another).code).isEqualTo(3);
  }
}
