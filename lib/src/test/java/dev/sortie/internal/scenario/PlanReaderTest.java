package dev.sortie.internal.scenario;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sortie.testing.Samples;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class PlanReaderTest {
  @Test
  void theSchemaHasEveryKeyThatIsRead() throws IOException {
    JsonNode schema =
        new ObjectMapper().readTree(Samples.ROOT.resolve("docs/plan.schema.json").toFile());

    assertThat(schema.get("properties").fieldNames()).toIterable().containsAll(PlanReader.KEYS);
    assertThat(schema.at("/$defs/step/properties").fieldNames())
        .toIterable()
        .containsExactlyInAnyOrderElementsOf(FlowReader.KEYS);
    assertThat(schema.at("/$defs/scenario/properties").fieldNames())
        .toIterable()
        .containsExactlyInAnyOrderElementsOf(PlanReader.SCENARIO_KEYS);
  }
}
