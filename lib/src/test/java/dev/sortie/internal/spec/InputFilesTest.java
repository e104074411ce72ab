package dev.sortie.internal.spec;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class InputFilesTest {
  @Test
  void aPlansInputsAreTheFilesOfItsOptionsAndOfAllItsScenarios() {
    TestSpec spec =
        TestSpec.parse(
            """
            data: rows.csv
            scenario: chosen
            scenarios:
            - {name: chosen, steps: [{url: /, body-file: '-'}]}
            - {name: other, steps: [{url: /, multipart: {a: {file: photo.png}}}]}
            """,
            Path.of("tests", "plan.yaml"));

    assertThat(spec.inputFiles())
        .containsExactly(
            Path.of("tests", "rows.csv"), Path.of("tests", "-"), Path.of("tests", "photo.png"));
  }
}
