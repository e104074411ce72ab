package dev.sortie.encode;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.command.testing.Runs;
import dev.sortie.hit.Hit;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EncodeTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "{\"data\":{\"errors\":[1]}}|''",
        "{\"data\":{},\"errors\":[]}|''",
        "{\"data\":{},\"errors\":null}|''",
        "{\"data\":null,\"errors\":[{\"message\":\"a\"},{\"message\":\"b\"}]}|a; b",
        "[{\"data\":{}},{\"errors\":[{\"message\":\"c\"}]}]|c",
        "[{\"data\":{}},{\"data\":{}}]|''",
        "{\"errors\":[{}]}|GraphQL error without a message",
        "{\"status\":\"ok\"}|the body is not a GraphQL response",
        "<html>|the body is not a GraphQL response",
        "[]|the body is not a GraphQL response",
        "''|the body is not a GraphQL response"
      })
  void graphQlFailsA200WithErrors(String body, String error) throws IOException {
    assertThat(Runs.given(List.of(Runs.withBody(body))).run("encode", "-protocol=graphql").hits())
        .map(Hit::error)
        .containsExactly(error);
  }

  @Test
  void aWindowCountsFromTheEarliestHitThoughItEndsLate() throws IOException {
    List<Hit> hits = new ArrayList<>(Runs.thousand(1));
    hits.add(150, hits.remove(0));
    assertThat(
            Runs.given(hits)
                .run("encode", "-skip=1s", "-until=2s", "-where", "method == POST", "-where", "ok")
                .hits())
        .map(Hit::seq)
        .containsExactly(110L, 120L, 130L, 140L, 160L, 170L, 180L, 190L);
    Runs.given(hits)
        .run("encode", "-skip=2s", "-until=1s")
        .assertRefused(2, "-until must be later");
    Runs.given(hits).run("encode", "-where=status == 418").assertRefused(0, "no hit was selected");
  }

  @Test
  void aDroppedBodyIsNotJudgedLater() throws IOException {
    Hit hit = Runs.withBody("x").toBuilder().headers(Map.of("A", List.of("b"))).build();
    assertThat(Runs.given(List.of(hit)).run("encode", "-drop=body,headers").hits())
        .containsExactly(
            hit.toBuilder().body(new byte[0]).headers(Map.of()).truncated(true).build());
  }

  @Test
  void aSampleIsUniformRepeatableAndInOrder() throws IOException {
    int[] tenths = new int[10];
    for (int seed = 0; seed < 30; seed++) {
      List<Hit> sample =
          Runs.given(Runs.thousand(1)).run("encode", "-sample=100", "-seed", seed).hits();
      assertThat(sample).hasSize(100).map(Hit::seq).isSorted();
      sample.forEach(hit -> tenths[(int) hit.seq() / 100]++);
    }
    assertThat(Arrays.stream(tenths)).allMatch(count -> count > 240 && count < 360);
    assertThat(Runs.given(Runs.thousand(1)).run("encode", "-sample=5", "-seed=9").hits())
        .isEqualTo(Runs.given(Runs.thousand(1)).run("encode", "-sample=5", "-seed=9").hits());
  }

  @Test
  void aWideCsvReadsTheSameAfterASpreadsheet() throws IOException {
    List<Hit> hits =
        Runs.thousand(1).stream().limit(3).map(hit -> hit.toBuilder().runId("").build()).toList();
    String wide = Runs.given(hits).run("encode", "-to=csv-wide").text();
    String saved =
        "\ufeffsep=;\r\n"
            + wide.replace(',', ';').replaceAll("false;+", "FALSE").replace("\n", "\r\n;;;\r\n");
    assertThat(FakeShell.given(saved).run("encode").hits()).isEqualTo(hits);
    assertThat(
            FakeShell.given(wide + Runs.given(hits).run("encode", "-to=csv").text() + wide)
                .run("encode")
                .hits())
        .hasSize(9)
        .containsOnlyElementsOf(hits);
    assertThat(
            FakeShell.given(
                    wide.replace("bytes_in", "Bytes In")
                        .replace(",1000,0,0,", ",1000.0,0,5,")
                        .replace("Service", "Café")
                        .getBytes(Charset.forName("windows-1252")))
                .run("encode")
                .hits()
                .get(0))
        .isEqualTo(hits.get(0).toBuilder().bytesIn(5).error("503 Café Unavailable").build());
  }
}
