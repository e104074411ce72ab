package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * A text that has been imported. {@code URL/} in it stands for a server that {@link #sent} starts.
 */
record Imported(String plan, List<String> notices) {
  private static final String ORIGIN = "http://127.0.0.1:9/";

  static Imported of(String text, String... flags) {
    FakeShell shell =
        FakeShell.given(text.replace("URL/", ORIGIN))
            .run(Stream.concat(Stream.of("import"), Stream.of(flags)).toArray());
    assertThat(shell.code).as("%s", shell.warnings).isZero();
    return new Imported(shell.out.toString(UTF_8), shell.warnings);
  }

  /** All its notices, a line each. */
  String said() {
    return String.join("\n", notices);
  }

  /** Runs so many iterations with each variable as SET, and returns what a server got. */
  List<RawServer.Received> sent(Path folder, int iterations, RawServer.Script script)
      throws IOException {
    try (RawServer server = new RawServer(script)) {
      Path file =
          Files.writeString(
              folder.resolve("plan.yaml"), plan.replaceAll("\\{\\{env \\w+}}", "{{'SET'}}"));
      FakeShell shell =
          FakeShell.given("")
              .run(
                  "attack",
                  "-plan",
                  file,
                  "-users=1",
                  "-rate=0",
                  "-requests=" + iterations,
                  "-connect-to=::127.0.0.1:" + server.port());
      assertThat(shell.code).as("%s %s", shell.warnings, plan).isZero();
      return server.requests();
    }
  }

  /** Returns the method, target, some headers and body of each of so many iterations' requests. */
  List<String> lines(Path folder, int iterations, String... headers) throws IOException {
    return sent(folder, iterations, RawServer.OK).stream()
        .map(
            request ->
                (request.line().replace(" HTTP/1.1", " ")
                        + String.join(
                            "",
                            Stream.of(headers).map(name -> request.headers(name) + " ").toList())
                        + new String(request.body(), UTF_8))
                    .strip())
        .toList();
  }
}
