package dev.sortie.cli;

import static dev.sortie.cli.Packaged.run;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sortie.testing.RawServer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The package on a machine with few descriptors, or with no folder to load libraries from. */
class MachineIT {
  private static final String WAY_OUT = "SORTIE_JAVA_OPTS=-Dio.netty.native.workdir=DIR";

  /** Mounts ./tmp noexec for one command, in namespaces of its own, which needs no root. */
  private static final String NOEXEC =
      "mkdir -p tmp; unshare --map-root-user --mount sh -c"
          + " 'mount -t tmpfs -o noexec tmpfs tmp && exec \"$@\"' sh ";

  @TempDir private Path folder;

  @ParameterizedTest
  @ValueSource(ints = {24, 32, 40, 48, 64, 96})
  void everyCommandRefusesTooFewDescriptorsInOneLine(int limit) throws Exception {
    for (String command : Program.COMMANDS) {
      Packaged.Result result = run(folder, "ulimit -n " + limit + "; sortie " + command);

      assertThat(result.code()).isOne();
      assertThat(result.err()).hasLineCount(1).startsWith("sortie: ulimit -n is " + limit + ",");
    }
  }

  @Test
  void theLimitThatIsNamedIsEnoughToStart() throws Exception {
    String needed =
        run(folder, "ulimit -n 24; sortie").err().replaceAll("(?s).* needs (\\d+) .*", "$1");
    try (RawServer server = new RawServer(RawServer.OK)) {
      run(folder, "sortie attack -requests=1 -output=hits " + server.url()).text();
      String limited = "ulimit -n " + needed + "; sortie ";

      assertThat(run(folder, limited + "report hits").text()).contains("100.00%");
      // The engine may still refuse, as it wants room for several connections.
      assertThat(run(folder, limited + "attack -requests=1 " + server.url()).err())
          .matches("(sortie: .*ulimit -n.*\\n)?")
          .doesNotContain("to start");
    }
  }

  @Test
  void aLowSoftLimitIsNoObstacle() throws Exception {
    assertThat(run(folder, "ulimit -S -n 40; sortie -version").text()).contains(Packaged.VERSION);
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aNoexecFolderIsNamed() throws Exception {
    assumeTrue(run(folder, NOEXEC + "true").code() == 0, "this user may not mount a tmpfs");

    assertFolderIsNamed(NOEXEC, "java.io.tmpdir", "is mounted noexec");
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aFileInPlaceOfTheFolderIsNamed() throws Exception {
    Files.createFile(folder.resolve("tmp"));

    assertFolderIsNamed("", "io.netty.native.workdir", "is not a folder");
  }

  private void assertFolderIsNamed(String wrapper, String property, String fault) throws Exception {
    String cause = folder.toRealPath().resolve("tmp") + ", which " + fault;
    String options = "export SORTIE_JAVA_OPTS=-D" + property + "=$PWD/tmp; ";
    try (RawServer server = new RawServer(RawServer.OK)) {
      String attack = wrapper + "sortie attack -requests=2 ";
      Packaged.Result onNio = run(folder, options + attack + server.url());
      Packaged.Result epoll = run(folder, options + attack + "-transport=epoll " + server.url());
      Packaged.Result http3 =
          run(folder, options + attack + "-http3 https://127.0.0.1:" + server.port());
      String mended = options + "SORTIE_JAVA_OPTS+=\" -Dio.netty.native.workdir=$PWD\"; ";

      assertThat(onNio.code()).isZero();
      assertThat(onNio.out()).contains("\"code\":200");
      assertThat(onNio.err()).containsOnlyOnce(cause).contains(WAY_OUT);
      assertThat(epoll.code()).isNotZero();
      assertThat(epoll.err()).hasLineCount(1).contains("epoll", cause, WAY_OUT);
      assertThat(http3.code()).isNotZero();
      assertThat(http3.err()).hasLineCount(1).contains("HTTP/3", cause, WAY_OUT);
      assertThat(run(folder, mended + attack + "-transport=epoll " + server.url()).out())
          .contains("\"code\":200");
    }
  }

  @Test
  void theClassArchiveIsMadeAndUsed() throws Exception {
    Packaged.Result result =
        Packaged.run(
            folder,
            "cp -R '"
                + Packaged.HOME
                + "' own && own/bin/sortie-archive"
                + " && SORTIE_JAVA_OPTS='-Xshare:on -Xlog:class+load' own/bin/sortie report -help");
    assertThat(result.code()).as(result.err()).isZero();
    assertThat(result.out()).contains("dev.sortie.cli.Main source: shared objects file");
  }
}
