package dev.sortie.interop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.gson.JsonParser;
import dev.sortie.cli.Packaged;
import dev.sortie.testing.Samples;
import io.kubernetes.client.openapi.models.V1Job;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The Job against the API's schema, and its command on the standalone package's Java modules,
 * without a cluster.
 */
class KubernetesIT {
  @TempDir private Path folder;

  private static JsonNode job() throws IOException {
    return new com.fasterxml.jackson.dataformat.yaml.YAMLMapper()
        .readTree(Packaged.HOME.resolve("deploy/job.yaml").toFile());
  }

  @Test
  void theManifestKeepsToTheApiAndRestartsNoShard() throws IOException {
    V1Job.validateJsonElement(JsonParser.parseString(job().toString()));
    assertThatThrownBy(
            () ->
                V1Job.validateJsonElement(
                    JsonParser.parseString(job().toString().replace("workingDir", "workDir"))))
        .hasMessageContaining("workDir");
    assertThat(
            Stream.of(
                    "/spec/completionMode",
                    "/spec/backoffLimitPerIndex",
                    "/spec/template/spec/restartPolicy",
                    "/spec/completions",
                    "/spec/parallelism",
                    "/spec/template/spec/containers/0/env/0/value")
                .map(job()::at)
                .map(JsonNode::asText))
        .containsExactly("Indexed", "0", "Never", "4", "4", "4");
  }

  @Test
  @org.junit.jupiter.api.Timeout(180)
  void thePodsLogsPipeIntoReport() throws Exception {
    Files.writeString(
        folder.resolve("command"), job().at("/spec/template/spec/containers/0/command/2").asText());
    Packaged.run(
            folder,
            "'"
                + System.getProperty("java.home")
                + "/bin/jlink' --add-modules $(sed -n 's/^modules=//p' '"
                + Samples.ROOT
                + "/cli/src/main/dist/make-standalone') --output runtime")
        .text();
    try (Nginx nginx = new Nginx(folder)) {
      Files.writeString(
          folder.resolve("plan.yaml"),
          "rate: 200\nrequests: 400\ninsecure: true\nscenarios: [{steps: [{url: 'https://127.0.0.1:"
              + nginx.tls
              + "/{{uuid}}', checks: ['$.a not exists'], extract: {a: {css: body}}}]}]");
      Packaged.Result result =
          Packaged.run(
              folder,
              """
          export JAVA_HOME=$PWD/runtime SHARDS=4 START_AT=$(($(date +%s) + 20))
          for i in 0 1 2 3; do JOB_COMPLETION_INDEX=$i MESSAGES=messages bash -c "$(cat command)" >pod$i 2>&1 & done; wait
          cat messages pod? | sortie report -by shard
          """);
      assertThat(result.text())
          .containsPattern("throughput] +400,")
          .contains("100.00%", "3/4")
          .doesNotContain("Missing");
      assertThat(nginx.log(400)).hasSize(400);
    }
  }
}
