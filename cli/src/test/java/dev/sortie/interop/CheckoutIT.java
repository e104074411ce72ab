package dev.sortie.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.cli.Packaged;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.Samples;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A checkout as a new user meets it: the launcher, a terminal, and the library through Maven. */
@Timeout(600)
class CheckoutIT {
  @TempDir private Path folder;

  private void copyCheckout() throws Exception {
    Packaged.run(
            folder,
            "mkdir checkout && (cd '"
                + Samples.ROOT
                + "' && tar -c pom.xml sortie .mvn config */pom.xml */src/main) | tar -x -C checkout")
        .text();
  }

  @Test
  void theLauncherBuildsOnceForAWholePipeline() throws Exception {
    copyCheckout();
    try (RawServer server = new RawServer(RawServer.OK)) {
      Packaged.Result first =
          Packaged.run(
              folder,
              "ln -s checkout/sortie link; echo "
                  + server.url()
                  + " | ./link attack -requests=5 | checkout/sortie report");

      assertThat(first.err()).isEqualTo("sortie: building, which takes a minute at first\n");
      assertThat(first.out()).startsWith("Requests").contains("200:5");
      assertThat(Packaged.run(folder, "./link -version").text())
          .startsWith("sortie " + Packaged.VERSION);
    }
  }

  @Test
  void aSeparateProjectUsesTheInstalledLibrary() throws Exception {
    copyCheckout();
    // A version of its own, so that the user's own installed library is left as it is.
    Files.createDirectories(folder.resolve("user/src/main/java"));
    Files.writeString(
        folder.resolve("user/pom.xml"),
        """
        <project><modelVersion>4.0.0</modelVersion><groupId>example</groupId><artifactId>user</artifactId><version>1</version>
          <properties><maven.compiler.release>17</maven.compiler.release></properties>
          <dependencies><dependency><groupId>dev.sortie</groupId><artifactId>sortie-lib</artifactId><version>0-TEST</version></dependency></dependencies>
        </project>""");
    // A program that was written against the first release.
    Files.copy(
        Samples.ROOT.resolve("cli/src/test/resources/example-0.1.0.txt"),
        folder.resolve("user/src/main/java/Example.java"));
    try (RawServer server = new RawServer(RawServer.OK)) {
      Packaged.Result result =
          Packaged.run(
              folder,
              "sed -i 's#<version>"
                  + Packaged.VERSION
                  + "<#<version>0-TEST<#' checkout/pom.xml checkout/*/pom.xml"
                  + " && (cd checkout && mvn -B -q -Dquick -Dmaven.test.skip -pl lib -am install) >&2 && cd user"
                  + " && mvn -B -q org.apache.maven.plugins:maven-compiler-plugin:3.14.1:compile org.apache.maven.plugins:maven-dependency-plugin:3.8.1:build-classpath -Dmdep.outputFile=cp >&2"
                  + " && java -cp target/classes:$(cat cp) Example "
                  + server.url());

      assertThat(result.out()).as(result.err()).startsWith("400 requests, p99 ");
      assertThat(server.requests()).hasSize(400);
    }
  }

  @Test
  void ctrlCOnATerminalGivesACleanReportOfEveryRequest() throws Exception {
    Peer.find("tmux");
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              Thread.sleep(700);
              peer.ok();
            })) {
      String screen =
          Packaged.run(
                  folder,
                  """
          tmux() { command tmux -u -S socket -f /dev/null "$@"; }
          shows() { for i in $(seq 300); do tmux capture-pane -p | grep -q "$1" && return; sleep 0.1; done; }
          tmux new-session -d -x 200 -y 30 'env --default-signal=INT bash --norc'
          trap 'tmux kill-server' EXIT
          tmux send-keys 'echo %s | sortie attack -duration=100s | sortie report; echo "exit $?"' Enter
          shows '2s/1m40s .* in flight'; tmux send-keys C-c; shows 'exit [0-9]'; tmux capture-pane -p
          """
                      .formatted(server.url()))
              .text();

      assertThat(screen)
          .containsPattern(
              "\nRequests +\\[total, rate, throughput] +"
                  + server.requests().size()
                  + ", [\\d.]+, [\\d.]+\n")
          .contains("exit 0")
          .doesNotContain("in flight");
    }
  }
}
