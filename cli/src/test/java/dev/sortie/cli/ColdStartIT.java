package dev.sortie.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.Hit;
import dev.sortie.testing.RawServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A library that is first loaded during an attack stalls a loop, which shows as latency. */
class ColdStartIT {
  private static final String JSON =
      "{\"n\": 1.5, \"rows\": [{\"id\": 1, \"at\": {\"a\": [null, true, \"b\", 9999999999]}}]}";
  private static final String STREAM =
      "data: {\"choices\": [{\"index\": 0, \"delta\": {\"content\": \"a\"}}], \"n\": 0.5}\n\n"
          + "data: [DONE]\n\n";

  @TempDir private Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{url: /stream, stream: llm}",
        "{url: /stream, stream: llm, checks: ['$.text == \"a\"'], extract: {all: $.events}}",
        "{url: /, checks: [$.n > 1]}",
        "{url: /, extract: {all: {regex: '[0-9]', pick: all}}}",
        "{url: /, extract: {all: {json: '$.rows[*]', pick: all}}}, {url: /, json: {a: '{{all}}'}}",
        "{url: /, extract: {all: $.rows}}, {for-each: all, as: row, steps: [{url: '/?{{row}}'}]}"
      })
  void jsonIsReadyBeforeTheFirstRequest(String steps) throws Exception {
    Path log = folder.resolve("classes.log");
    AtomicInteger early = new AtomicInteger();
    RawServer.Script script =
        (request, peer) -> {
          early.compareAndSet(0, Files.readAllLines(log).size());
          peer.respond("200 OK", request.path().equals("/stream") ? STREAM : JSON);
        };
    try (RawServer server = new RawServer(script)) {
      Files.writeString(
          folder.resolve("plan.yaml"),
          "base-url: " + server.url() + "\nscenarios: [{steps: [" + steps + "]}]");

      List<Hit> hits =
          Packaged.run(
                  folder,
                  "SORTIE_JAVA_OPTS=-Xlog:class+load:classes.log"
                      + " sortie attack -plan=plan.yaml -requests=2")
              .hits();

      assertThat(hits).isNotEmpty().allMatch(Hit::succeeded);
      assertThat(Files.readAllLines(log).stream().skip(early.get()))
          .filteredOn(line -> line.contains(" com.fasterxml."))
          .map(line -> line.split(" ")[1])
          .isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"run", "attack"})
  @EnabledOnOs(OS.LINUX)
  void aPlainCommandLoadsNeitherPicocliNorTheManagementBeans(String command) throws Exception {
    try (RawServer server = new RawServer(RawServer.OK)) {
      Packaged.run(
              folder,
              "SORTIE_JAVA_OPTS=-Xlog:class+load:classes.log sortie "
                  + command
                  + " -requests=1 "
                  + server.url())
          .text();
    }

    assertThat(Files.readString(folder.resolve("classes.log")))
        .contains("dev.sortie.cli.Main")
        .doesNotContain(" picocli.", "ManagementFactory");
  }
}
