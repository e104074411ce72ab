package dev.sortie.internal.figure;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PathPatternTest {
  @ParameterizedTest
  @CsvSource({
    "/u/42?a=1, /u/{id}",
    "/u/42.json, /u/{id}",
    "/img/123.png, /img/{id}",
    "/v2/app.js, /v2/app.js",
    "/docs/1.2/a.b, /docs/1.2/a.b",
    "/u/.json, /u/.json"
  })
  void idsAreFoldedAndNamesAreNot(String path, String pattern) {
    assertThat(PathPattern.of("http://a.test" + path)).isEqualTo(pattern);
  }
}
