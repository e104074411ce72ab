package dev.sortie.attack;

import static dev.sortie.command.testing.FakeShell.given;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sortie.testing.Certificates;
import dev.sortie.testing.Http2Server;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.Samples;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Walks the table of flags in docs/migrating.md, so that it and the program cannot part. */
@Execution(CONCURRENT)
class CompatibilityTest {
  private static final Pattern EXAMPLE = Pattern.compile("`(-[^`]+)`");

  @TempDir private Path folder;

  static Stream<String> examples() throws IOException {
    String page = Files.readString(Samples.ROOT.resolve("docs/migrating.md"));
    String table =
        page.substring(page.indexOf("## Flags of attack"), page.indexOf("## Different on purpose"));
    return table
        .lines()
        .filter(line -> line.startsWith("| `-"))
        .flatMap(
            line -> EXAMPLE.matcher(line.split("\\|")[1]).results().map(found -> found.group(1)));
  }

  @Test
  void theTableHasEveryFlagOfVegetaAndTrunks() throws IOException {
    assertThat(
            examples()
                .flatMap(example -> Stream.of(example.split(" ")))
                .map(word -> word.split("=")[0]))
        .contains(
            ("-targets -format -lazy -name -body -chunked -header -H -rate -duration"
                    + " -pace -slope -sine-amp -sine-period -sine-offset -workers -max-workers -timeout -keepalive -connections -max-connections -redirects -max-body -http2 -h2c -insecure -k"
                    + " -root-certs -cert -key -session-tickets -laddr -unix-socket -connect-to -dns-ttl -resolvers -proxy-header -prometheus-addr -output -encode")
                .split(" "));
  }

  @ParameterizedTest
  @MethodSource("examples")
  void eachExampleRunsInEverySpelling(String example) throws Exception {
    Certificates.Identity client = Certificates.SERVER;
    try (RawServer server = new RawServer(RawServer.OK);
        Http2Server h2c = new Http2Server(false, 10, Http2Server.Exchange::ok)) {
      String url = example.contains("-h2c") ? h2c.url() : server.url();
      Map<String, String> files =
          Map.of(
              "targets.txt",
              url,
              "body.json",
              "{}",
              "app.sock",
              "",
              "ca.pem",
              Certificates.pem(Certificates.AUTHORITY.certificate()),
              "client.pem",
              Certificates.pem(client.certificate()),
              "client.key",
              Certificates.pem(client.keys().getPrivate()));
      String line = example.replace(":8880", ":" + RawServer.freePort());
      for (Map.Entry<String, String> file : files.entrySet()) {
        line =
            line.replace(
                file.getKey(),
                Files.writeString(folder.resolve(file.getKey()), file.getValue()).toString());
      }
      String stdin =
          example.contains("-format=json") ? "{\"method\":\"GET\",\"url\":\"" + url + "\"}" : url;

      for (String spelt :
          List.of(
              line,
              (" " + line).replace(" -", " --").replaceAll("(--[a-zH0-9-]+)=", "$1 ").strip())) {
        // The socket in the example is a plain file, so there the flag shows in the error.
        assertThat(given(stdin).run((Object[]) ("attack -requests=1 " + spelt).split(" ")).hits())
            .singleElement()
            .satisfies(
                hit ->
                    assertThat(hit.error())
                        .matches(
                            example.contains("-unix-socket") ? "connect to .*app.sock: .*" : ""));
      }
    }
  }
}
