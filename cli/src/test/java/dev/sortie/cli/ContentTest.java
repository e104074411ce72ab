package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.command.testing.Runs;
import dev.sortie.hit.Hit;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.Samples;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Checks see what the server meant, and never pass on what they cannot see. */
@Execution(CONCURRENT)
class ContentTest {
  private static final byte[] CONTENT =
      ("{\"msg\":\"out of stock\",\"pad\":\"" + "x".repeat(200) + "\"}").getBytes(UTF_8);

  /** The brotli is Node's, and the zstd that of the zstd program. */
  private static byte[] packed(String coding) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    switch (coding) {
      case "gzip" -> out.write(Samples.gzip(CONTENT));
      case "br" ->
          out.write(
              Base64.getDecoder()
                  .decode(
                      "G+YA+J0JduwEHGViIae1CNnZ3myDw0sWnb4Km4OJHDgEFlnzE9DbARJcIcack4MUJB8YDQ=="));
      case "zstd" ->
          out.write(
              Base64.getDecoder()
                  .decode(
                      "KLUv/QRYRQEABAJ7Im1zZyI6Im91dCBvZiBzdG9jayIsInBhZCI6IngifQEAEingBGg/pHU="));
      case "br, gzip" -> out.write(Samples.gzip(packed("br")));
      default -> {
        try (OutputStream deflating =
            new DeflaterOutputStream(out, new Deflater(6, coding.equals("Deflate")))) {
          deflating.write(CONTENT);
        }
      }
    }
    return out.toByteArray();
  }

  private static RawServer serving(String coding, byte[] body) throws IOException {
    return new RawServer(
        (request, peer) ->
            peer.write(
                Samples.concat(
                    ("HTTP/1.1 200 OK\r\nContent-Encoding: "
                            + coding
                            + "\r\nContent-Length: "
                            + body.length
                            + "\r\n\r\n")
                        .getBytes(UTF_8),
                    body)));
  }

  private static String attack(RawServer server) {
    return FakeShell.given("")
        .run("attack", "-requests=1", "-H=Accept-Encoding: *", server.url())
        .text();
  }

  private static Hit checked(String hits, String... flags) throws IOException {
    return Samples.decode(
            FakeShell.given(hits)
                .run(Stream.concat(Stream.of("encode"), Stream.of(flags)).toArray())
                .out
                .toByteArray())
        .get(0);
  }

  /** With a capital, deflate stands for the kind without zlib's wrapper. */
  @ParameterizedTest
  @ValueSource(strings = {"gzip", "deflate", "Deflate", "br", "zstd", "br, gzip"})
  void rulesSeeTheContentUnderEachCoding(String coding, @TempDir Path folder) throws IOException {
    try (RawServer server = serving(coding, packed(coding))) {
      String hits = attack(server);
      for (String stored :
          List.of(
              hits,
              FakeShell.given(hits).run("encode", "-drop=headers").text(),
              FakeShell.given(hits).run("encode", "-to=csv").text())) {
        Hit hit =
            checked(
                stored, "-check=a: body not contains stock", "-check=b: $.msg == 'out of stock'");
        assertThat(hit.checks()).isEqualTo(Map.of("a", false, "b", true));
        assertThat(hit.body()).isEqualTo(packed(coding));
      }
      assertThat(FakeShell.given(hits).run("report", "-field=$.msg").text())
          .contains("out of stock");
      assertThat(checked(hits, "-protocol=graphql").error())
          .isEqualTo("the body is not a GraphQL response");
      Path plan =
          Files.writeString(
              folder.resolve("plan.yaml"),
              "scenarios: [{steps: [{url: '"
                  + server.url()
                  + "', extract: {m: $.msg}}, {url: '"
                  + server.url()
                  + "{{m}}'}]}]");
      assertThat(FakeShell.given("").run("attack", "-requests=1", "-plan", plan).hits())
          .allMatch(Hit::succeeded)
          .anyMatch(hit -> hit.url().endsWith("/out%20of%20stock"));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"gzip", "deflate", "br", "zstd", "compress"})
  void aBodyThatCannotBeUnpackedIsNeverAPass(String coding) throws IOException {
    for (byte[] body :
        List.of("not packed at all".getBytes(UTF_8), Arrays.copyOf(packed(coding), 20))) {
      try (RawServer server = serving(coding, body)) {
        assertThat(checked(attack(server), "-check=body not contains stock").error())
            .startsWith("check not judged, as the body cannot be unpacked from '" + coding);
      }
    }
  }

  @Test
  void unpackingHasALimit() throws IOException {
    try (RawServer server = serving("gzip", Samples.gzip(new byte[33 << 20]))) {
      assertThat(checked(attack(server), "-check=body not contains stock").error())
          .contains("limit of 32 MiB");
    }
  }

  @Test
  void whatWasDroppedOrCutIsNeverAPass() throws IOException {
    try (RawServer server = serving("identity", CONTENT)) {
      String bare = FakeShell.given(attack(server)).run("encode", "-drop=headers,body").text();
      assertThat(checked(bare, "-check=header X-Error not exists").error())
          .startsWith("check not judged, as ");
      assertThat(checked(bare, "-check=body not contains stock").succeeded()).isFalse();
      assertThat(checked(bare, "-protocol=graphql").error()).startsWith("not judged as GraphQL");
    }
  }

  @Test
  void aHitSaysWhereItsRedirectsEnded() throws IOException {
    try (RawServer server =
        new RawServer(
            (request, peer) ->
                peer.respond(
                    request.path().equals("/cart") ? "302 Found" : "200 OK",
                    "",
                    "Location: /signin"))) {
      String hits =
          FakeShell.given("")
              .run("attack", "-requests=2", server.url() + "cart", server.url() + "home")
              .text();
      assertThat(hits.lines())
          .filteredOn(line -> line.contains("/home"))
          .singleElement()
          .asString()
          .doesNotContain("final_url", "redirects");
      assertThat(
              FakeShell.given(hits)
                  .run("encode", "-check=final_url not contains signin", "-check=redirects == 0")
                  .hits())
          .map(hit -> hit.finalUrl() + " " + hit.redirects() + " " + hit.checks().values())
          .containsExactlyInAnyOrder(server.url() + "signin 1 [false, false]", " 0 [true, true]");
      String summary = FakeShell.given(hits).run("report", "-type=summary").text();
      assertThat(Runs.squeezed(FakeShell.given(summary).run("report", "-details")))
          .contains("redirected to count share\n" + server.url() + "signin 1 50.00%");
    }
  }
}
