package dev.sortie.cli;

import static dev.sortie.cli.Packaged.run;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.hit.Hit;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.Samples;
import dev.sortie.testing.WebSocketFrames;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What only a real process shows: the launcher, pipes, signals and limits. */
@Execution(CONCURRENT)
class PackageIT {
  @TempDir private Path folder;

  @Test
  void thePipelineRunsInAnyLocale() throws Exception {
    try (RawServer server = new RawServer(RawServer.OK)) {
      String out =
          run(
                  folder,
                  "export LC_ALL=C SORTIE_JAVA_OPTS=-Duser.language=de; name=$'caf\\303\\251'; echo 'GET "
                      + server.url()
                      + "' | sortie attack -name=$name -rate=100 -requests=100 | tee $name.json | sortie report"
                      + " && sortie plot $name.json > plot.html && sortie encode -to csv $name.json; rm $name.json")
              .text();

      assertThat(out)
          .containsPattern("throughput] +100, \\d+\\.\\d\\d,")
          .contains("100.00%", ",café,99,GET,");
      assertThat(folder.resolve("plot.html")).content(UTF_8).contains("\"name\":\"café\"");
    }
  }

  @Test
  void theDemoRunsThroughASymlink() throws Exception {

    Files.createSymbolicLink(
        folder.resolve("link"), folder.relativize(Packaged.HOME.resolve("bin/sortie")));
    Packaged.Result result = run(folder, "./link demo -duration=500ms");

    assertThat(result.code()).isZero();
    // 100 requests are due, and a pause of this machine at the end would cost some.
    assertThat(result.out())
        .containsPattern("throughput] +(100|[1-9]\\d?),")
        .contains("200:", "./link serve &");
    assertThat(folder.resolve("sortie-demo.html")).exists();
  }

  @Test
  void thePackageCarriesTheNativeTransports() throws IOException {
    try (Stream<Path> jars = Files.list(Packaged.HOME.resolve("lib"))) {
      assertThat(
              jars.map(jar -> jar.getFileName().toString().replaceFirst("-\\d.*Final", ""))
                  .toList())
          .containsAll(
              Stream.of("x86_64", "aarch_64")
                  .flatMap(
                      cpu ->
                          Stream.of(
                                  "transport-native-epoll-linux",
                                  "transport-native-io_uring-linux",
                                  "transport-native-kqueue-osx",
                                  "tcnative-boringssl-static-linux",
                                  "tcnative-boringssl-static-osx")
                              .map(name -> "netty-" + name + "-" + cpu + ".jar"))
                  .toList());
    }
  }

  @Test
  void aMissingOrOldJavaIsNamed() throws Exception {
    assertThat(run(folder, "JAVA_HOME=$PWD sortie -version").err()).contains("has no bin/java");
    Packaged.Result old =
        run(
            folder,
            "mkdir bin; printf '#!/bin/sh\\necho java version \\\\\"1.8.0_402\\\\\" >&2' > bin/java; chmod +x bin/java; JAVA_HOME=$PWD sortie -version");

    assertThat(old.err()).contains("is Java 1.8.0_402, and Sortie needs 17");
    assertThat(old.code()).isEqualTo(1);
  }

  @Test
  void theEndIsQuietWhenTheReaderLeaves() throws Exception {
    try (RawServer server = new RawServer(RawServer.OK)) {
      assertThat(
              run(
                      folder,
                      "echo "
                          + server.url()
                          + " | sortie attack -duration=100s | sortie encode -to csv | head -n 1")
                  .text())
          .hasLineCount(1);
    }
  }

  @Test
  void aFullDiskAndAnAppendedInputAreRefused() throws Exception {
    Files.copy(Samples.path("vegeta.json"), folder.resolve("hits"));

    assertThat(run(folder, "sortie encode hits >> hits"))
        .isEqualTo(
            new Packaged.Result(2, "", "sortie: stdout is also an input; write to another file\n"));
    assertThat(run(folder, "sortie encode -output hits < hits").code()).isEqualTo(2);
    assertThat(run(folder, "ulimit -f 8; trap '' XFSZ; sortie encode -output out hits"))
        .isEqualTo(new Packaged.Result(1, "", "sortie: cannot write out: file too large\n"));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void oneSignalDrainsThePipelineAndASecondEndsIt(int signals) throws Exception {
    CountDownLatch release = new CountDownLatch(1);
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              if (request.seq() >= 100) {
                release.await();
              }
              peer.ok();
            })) {
      Process shell =
          Packaged.start(
              folder,
              "echo "
                  + server.url()
                  + " | sortie attack -rate=100 -duration=100s | sortie report -type=json; echo ${PIPESTATUS[*]}");
      // By then the report has had 1.5 seconds to read the hits of the first 100.
      FakeShell.await(() -> server.requests().size() > 250);
      shell.descendants().forEach(ProcessHandle::destroy);
      Thread.sleep(500);
      // The reader first, or it could reach the end of its input before its own signal.
      for (String command : signals == 2 ? List.of("report", "attack") : List.<String>of()) {
        ProcessHandle process =
            shell
                .children()
                .filter(child -> List.of(child.info().arguments().orElseThrow()).contains(command))
                .findFirst()
                .orElseThrow();
        process.destroy();
        FakeShell.await(() -> !process.isAlive());
      }
      release.countDown();
      String out = Packaged.finish(folder, shell).out();

      assertThat(out)
          .contains(
              "\"requests\":" + (signals == 1 ? server.requests().size() : 100) + ",",
              "\"success\":1,")
          .endsWith(signals == 1 ? "0 0 0\n" : "0 130 130\n");
    }
  }

  @Test
  void atTheLimitOfDescriptorsRequestsQueueAndTheLimitIsNamed() throws Exception {
    RawServer.Script slow =
        (request, peer) -> {
          // Nothing is answered until the limit has been reached and named.
          FakeShell.await(() -> Files.size(folder.resolve(".err")) > 0);
          Thread.sleep(600);
          peer.ok();
        };
    try (RawServer a = new RawServer(slow);
        RawServer b = new RawServer(slow)) {
      Packaged.Result result =
          run(
              folder,
              "ulimit -n 200; printf '%s\\n' "
                  + a.url()
                  + " "
                  + b.url()
                  + " | sortie attack -rate=400 -requests=400");
      List<Hit> hits = Samples.decode(result.out().getBytes(UTF_8));

      assertThat(result.err())
          .hasLineCount(1)
          .contains("the generator reached its limit of file descriptors", "ulimit -n");
      assertThat(hits)
          .hasSize(400)
          .allMatch(Hit::succeeded)
          .anyMatch(hit -> hit.queued().toMillis() > 300);
    }
  }

  @Test
  void aBodyCanComeFromAPipe() throws Exception {
    try (RawServer server = new RawServer(RawServer.OK)) {
      run(
          folder,
          """
          echo -n a | sortie attack -requests=1 --data-binary @- %s
          sortie attack -requests=1 --data-binary @<(echo -n b) %1$s
          echo -n c | sortie search -threshold='p99<1m' -rate=3 -max-rate=3 -trial=200ms -d @- %1$s
          """
              .formatted(server.url()));

      assertThat(
              server.requests().stream()
                  .map(request -> new String(request.body(), UTF_8))
                  .distinct())
          .containsExactly("a", "b", "c");
    }
  }

  @Test
  void endlessBodiesLeaveMemoryBounded() throws Exception {
    byte[] piece = new byte[1 << 20];
    CountDownLatch begun = new CountDownLatch(40);
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              peer.write("HTTP/1.1 200 OK\r\n\r\n");
              // Every head goes out before the bodies crowd the machine.
              begun.countDown();
              begun.await();
              while (true) {
                peer.write(piece);
              }
            })) {
      Packaged.Result result =
          run(
              folder,
              "echo "
                  + server.url()
                  + " | SORTIE_JAVA_OPTS=-Xmx400m sortie attack -rate=400 -requests=40 -timeout=3s | sortie report -type=json");

      assertThat(result.out())
          .contains("\"requests\":40,", "\"errors\":[\"timeout reading the response body\"]");
      assertThat(result.code()).isZero();
    }
  }

  @Test
  void readersLoadNoNettyAndCanBeProfiled() throws Exception {
    assertThat(
            run(
                    folder,
                    "SORTIE_JAVA_OPTS=-Xlog:class+load:file=loaded sortie -profile cpu,heap report "
                        + Samples.path("vegeta.gob"))
                .err())
        .isEqualTo("sortie: wrote sortie.jfr\n");
    assertThat(folder.resolve("loaded"))
        .content()
        .contains("GobDecoder")
        .doesNotContain("io.netty");
    assertThat(jdk.jfr.consumer.RecordingFile.readAllEvents(folder.resolve("sortie.jfr")))
        .allMatch(event -> event.getEventType().getName().startsWith("jdk."));
  }

  @Test
  void theClassPathNamesJustTheJarsOfThePackage() throws IOException {
    try (java.util.jar.JarFile main =
            new java.util.jar.JarFile(Packaged.HOME.resolve("lib/sortie.jar").toFile());
        Stream<Path> files = Files.list(Packaged.HOME.resolve("lib"))) {
      assertThat(main.getManifest().getMainAttributes().getValue("Class-Path").split(" "))
          .containsExactlyInAnyOrderElementsOf(
              files
                  .map(file -> file.getFileName().toString())
                  .filter(name -> name.endsWith(".jar") && !name.equals("sortie.jar"))
                  .toList());
    }
  }

  @Test
  void thePackageCarriesWhatTracingLoadsLate() throws Exception {
    try (RawServer server = new RawServer(RawServer.OK)) {
      Packaged.run(
              folder,
              "OTEL_EXPORTER_OTLP_ENDPOINT="
                  + server.url()
                  + " sortie attack -otel -otel-sample=1 -requests=1 "
                  + server.url())
          .text();
      assertThat(server.requests())
          .map(RawServer.Received::path)
          .containsExactly("/", "/v1/traces");
    }
  }

  /** Netty's handshake names a class for compression, whose own jar the package leaves out. */
  @Test
  void thePackageCarriesWhatWebSocketLoads() throws Exception {
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              WebSocketFrames.upgrade(request, peer);
              WebSocketFrames.readText(peer);
              peer.write(WebSocketFrames.frame(WebSocketFrames.FINAL | WebSocketFrames.TEXT, "ok"));
              peer.stall();
            })) {
      assertThat(
              run(folder, "sortie attack -requests=1 " + server.url().replace("http", "ws")).hits())
          .map(Hit::error)
          .containsExactly("");
    }
  }

  @Test
  void twoReportsThatTheShellSendsToOneFileAreBothWhole() throws Exception {
    Files.copy(Samples.path("vegeta.json"), folder.resolve("hits"));
    String text = run(folder, "sortie report hits").text();
    String json = run(folder, "sortie report -type=json hits").text();

    assertThat(run(folder, "sortie report -also=json=/dev/stderr hits >log 2>&1; cat log").text())
        .contains(text, json);
  }
}
