package dev.sortie.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.command.testing.Runs;
import dev.sortie.hit.Hit;
import dev.sortie.testing.Samples;
import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What report and encode make of each other's output. */
class EncodeAndReportTest {
  private static final String GATE = "-threshold=p99<1s";

  private static void assertFails(FakeShell shell, String row) {
    assertThat(Runs.squeezed(shell)).contains("FAIL complete run: " + row);
    assertThat(shell.code).isEqualTo(3);
  }

  @Test
  void checksSetTheErrorAndFeedTheReport() throws IOException {
    Hit cut = Runs.withBody("{\"ok\":").toBuilder().truncated(true).build();
    FakeShell encode =
        Runs.given(List.of(Runs.withBody("{\"ok\":true}"), Runs.withBody("{\"ok\":false}"), cut))
            .run("encode", "-check", "fine: $.ok == true", "-check", "status in 200,201");
    assertThat(Samples.decode(encode.out.toByteArray()))
        .map(hit -> hit.error() + hit.checks())
        .containsExactly(
            "{fine=true, status in 200,201=true}",
            "check failed: fine{fine=false, status in 200,201=true}",
            "check not judged, as the body was not kept whole: fine{fine=false, status in 200,201=true}");
    assertThat(encode.warnings)
        .singleElement()
        .asString()
        .startsWith(
            "1 hits were not judged by -check 'fine', and so fail: the body was not kept whole");
    assertThat(
            Runs.squeezed(
                FakeShell.given(encode.out.toByteArray())
                    .run(
                        "report",
                        "-threshold=check_pass_rate<67%",
                        "-threshold=check_pass_rate{check=fine}>50%")))
        .contains(
            "fine 1 2 33.33%",
            "PASS check_pass_rate<67%", "FAIL check_pass_rate{check=fine}>50% 33.33%");
  }

  @Test
  void aSelectionFromAWholeRunPasses() throws IOException {
    List<Hit> whole = Runs.planned(500);
    for (String flag :
        List.of("-where=seq < 50", "-sample=20", "-until=1s", "-skip=1s", "-to=csv")) {
      assertThat(
              FakeShell.given(Runs.given(whole).run("encode", flag).text())
                  .run("report", GATE)
                  .text())
          .doesNotContain("complete run");
    }
  }

  @Test
  void aSelectionDoesNotHideACut() throws IOException {
    for (String flag : List.of("-where=seq > 10", "-sample=20", "-drop=body")) {
      assertFails(
          FakeShell.given(Runs.given(Runs.planned(152)).run("encode", flag).out.toByteArray())
              .run("report", GATE),
          "152 of 500");
    }
    assertThat(
            FakeShell.given(Runs.given(Runs.planned(152)).run("encode", "-until=1s").text())
                .run("report", GATE)
                .code)
        .isZero();
  }

  @Test
  void aWideCsvThatLostDigitsInASpreadsheetIsRefused() throws IOException {
    List<Hit> hits =
        Runs.thousand(1).stream().limit(3).map(hit -> hit.toBuilder().runId("").build()).toList();
    String wide = Runs.given(hits).run("encode", "-to=csv-wide").text();

    FakeShell.given(wide.replaceAll("2027-01-15T\\S{19}", "15.01.2027 08:00"))
        .run("report")
        .assertRefused(1, "has lost digits");
    FakeShell.given(wide.replace(",1000,", ",1E+03,"))
        .run("report")
        .assertRefused(1, "latency '1E+03' has lost digits");
  }

  @Test
  void aSummaryCannotBeEncoded() throws IOException {
    FakeShell.given(Runs.given(Runs.thousand(1)).run("report", "-type=summary").text())
        .run("encode")
        .assertRefused(1, "line 1 is a summary, but it holds no single hits");
  }

  @Test
  void aSelectionDoesNotHideAMissingShard() throws IOException {
    List<Hit> two = Runs.joined(Runs.planned("a", 500, 0, 3), Runs.planned("c", 500, 2, 3));
    FakeShell encode = Runs.given(two).run("encode", "-where=seq > 10");
    assertThat(encode.warnings).singleElement().asString().contains("incomplete run");
    assertFails(
        FakeShell.given(encode.out.toByteArray()).run("report", GATE),
        "2 of 3 shards; 1/3 is missing");
  }

  @Test
  void hitsInZstdAreRefusedWithTheWayOut() {
    FakeShell.given(HexFormat.of().parseHex("28b52ffd0000"))
        .run("report")
        .assertRefused(1, "zstd -dc FILE");
  }
}
