package dev.sortie.internal.check;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sortie.hit.Hit;
import dev.sortie.testing.Samples;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ExpressionTest {
  private static final String BODY =
      "{\"ok\":true,\"n\":5,\"price\":1.50,\"id\":\"5\",\"none\":null,\"name\":\"Zoë \\\"Z\\\"\",\"items\":[{\"v\":1},{\"v\":2}],\"tags\":[\"a\",7]}";
  private static final Hit HIT =
      Samples.hit(0, Duration.ofMillis(250))
          .code(201)
          .body(BODY.getBytes(UTF_8))
          .bytesIn(BODY.getBytes(UTF_8).length)
          .headers(
              Map.of(
                  "Content-Type",
                  List.of("application/json; charset=utf-8"),
                  "X-Left",
                  List.of("12")))
          .tags(Map.of("zone", "eu"))
          .build();

  private static Truth judge(String text, Hit hit) {
    return Expression.parse(text).judge(new CheckContext(hit));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "status in 200,201",
        "status in [200, 201]",
        "status==2xx",
        "status in 200-299,404",
        "status not in 500,503",
        "status != 4xx",
        "code>=201",
        "latency < 300ms",
        "latency==0.25s",
        "body contains \"items\"",
        "body contains '\\\"Z'",
        "body not contains nope",
        "body matches \\d\\.50",
        "body matches \"(?i)ZOË \\\\\"",
        "(body matches (ok|no)\":t)",
        "header content-type contains json",
        "header Content-Type == \"application/json; charset=utf-8\"",
        "header X-Left > 9",
        "header Nope not exists",
        "$.ok == true",
        "$.n==5.0",
        "$.price == 1.5",
        "$.id == \"5\"",
        "$.n != 005",
        "$.id != 5",
        "$.none == null",
        "$.none exists",
        "$.items[*].v > 0",
        "$.items[?(@.v == 2)] exists",
        "$.items.length() == 2",
        "$.tags contains 7",
        "$.tags == [\"a\", 7]",
        "$['name'] contains Zoë",
        "tag zone == eu",
        "ok and not (status == 500 or latency > 1s)",
        "status == 500 || method == GET && ok",
        "error == \"\""
      })
  void holds(String text) {
    assertThat(judge(text, HIT)).isEqualTo(Truth.YES);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "status in 200,204",
        "latency < 250ms",
        "$.id == 5",
        "$.ok == \"true\"",
        "$.missing == null",
        "$.missing not in 5,6",
        "header Nope not contains a",
        "$.items[*].v not in 1",
        "$.tags == []",
        "$.missing != 1",
        "$.items[*].v == 1",
        "$.items[5] exists",
        "$.items[?(@.v == 3)] exists",
        "$.n.deeper exists",
        "$.name > 1",
        "header Nope != x",
        "not ok",
        "tag region exists"
      })
  void doesNotHold(String text) {
    assertThat(judge(text, HIT)).isEqualTo(Truth.NO);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "``|at the end, expected status",
        "stauts == 200|at 'stauts == 200', expected status",
        "status = 200|expected one of ==",
        "status === 200|expected a value",
        "status == ok|expected a number",
        "latency < 300|with a unit",
        "body contains two words|put a value with spaces in quotes",
        "body contains \"x|the closing \"",
        "body matches (?=x)|RE2",
        "(ok|expected ')'",
        "$.a[ == 1|JSONPath",
        "status contains 2|expected one of"
      })
  void aFaultIsNamed(String text, String message) {
    assertThatThrownBy(() -> Expression.parse(text))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining(message);
  }

  @Test
  void aBodyThatIsNotWholeIsNotJudged() {
    for (Hit cut :
        List.of(
            HIT.toBuilder().truncated(true).build(),
            HIT.toBuilder().bytesIn(9999).build(),
            HIT.toBuilder().headers(Map.of("Content-Length", List.of("9999"))).build())) {
      assertThat(judge("body contains items", cut)).isEqualTo(Truth.UNKNOWN);
      assertThat(judge("not $.ok == true", cut)).isEqualTo(Truth.UNKNOWN);
      assertThat(judge("$.ok == true and status == 500", cut)).isEqualTo(Truth.NO);
      assertThat(judge("$.ok == true or status == 201", cut)).isEqualTo(Truth.YES);
    }
  }

  @Test
  void aRegexThatWouldBacktrackForeverEnds() {
    assertThat(
            judge(
                "body matches ^(a+)+$",
                HIT.toBuilder().body(("a".repeat(5000) + "b").getBytes(UTF_8)).build()))
        .isEqualTo(Truth.NO);
  }

  @Property(seed = "5")
  void anyTextIsParsedOrRefused(@ForAll long seed) {
    List<String> pieces =
        List.of(
            "status",
            "body",
            "$.a",
            "$",
            "[",
            "]",
            "(",
            ")",
            "?(@",
            " ",
            " ",
            "==",
            "<",
            " in ",
            " not ",
            " and ",
            " matches ",
            "\"",
            "'",
            "\\",
            ",",
            "1",
            "*",
            "..");
    Random random = new Random(seed);
    String text =
        Stream.generate(() -> pieces.get(random.nextInt(pieces.size())))
            .limit(1 + random.nextInt(7))
            .collect(Collectors.joining());
    assertThat(org.assertj.core.api.Assertions.catchThrowable(() -> judge("$.a" + text, HIT)))
        .satisfiesAnyOf(
            thrown -> assertThat(thrown).isNull(),
            thrown -> assertThat(thrown).isInstanceOf(IllegalArgumentException.class));
  }
}
