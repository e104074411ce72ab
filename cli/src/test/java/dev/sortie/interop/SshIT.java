package dev.sortie.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.cli.Packaged;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** deploy/sortie-ssh on three hosts, each an sshd on loopback that runs as the current user. */
@Timeout(120)
class SshIT {
  /** Where sortie-ssh unpacks on a host. A host that dies cannot remove it. */
  private static final Pattern REMOTE_FOLDER = Pattern.compile("/tmp/sortie-\\w+-\\d");

  @TempDir private Path folder;
  private final List<Peer> hosts = new ArrayList<>();
  private final List<ProcessHandle> remoteProcesses = new ArrayList<>();
  private final List<String> remoteFolders = new ArrayList<>();
  private Peer nginx;
  private Process controller;
  private String url;

  @BeforeEach
  void start() throws Exception {
    int port = RawServer.freePort();
    url = " http://127.0.0.1:" + port + "/";
    Files.writeString(
        folder.resolve("nginx.conf"),
        "daemon off; master_process off; pid nginx.pid; events {} http { log_format seq '$http_x_sortie_seq $http_x_host $uri'; access_log access.log seq; client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .; server { listen 127.0.0.1:"
            + port
            + "; return 200 ok; } }");
    nginx =
        new Peer(
            folder, port, "nginx", "-p", folder.toString(), "-e", "stderr", "-c", "nginx.conf");
    Packaged.run(
            folder,
            """
        set -e
        ssh-keygen -q -t ed25519 -N '' -f key; ssh-keygen -q -t ed25519 -N '' -f hostkey
        echo "* $(cat hostkey.pub)" >known
        # Only an sshd that root starts wants this folder.
        [ $EUID != 0 ] || mkdir -p /run/sshd
        """)
        .text();
    StringBuilder config =
        new StringBuilder(
            "IdentityFile %1$s/key\nUserKnownHostsFile %1$s/known\nIdentitiesOnly yes\nHostName 127.0.0.1\n"
                .formatted(folder));
    for (int i = 0; i < 3; i++) {
      config.append("Host host" + i + "\nPort " + startHost("host" + i) + "\n");
    }
    Files.writeString(folder.resolve("ssh_config"), config);
    Files.writeString(folder.resolve("hosts"), "# load generators\r\nhost0\r\n\r\nhost1\r\nhost2");
    Files.writeString(folder.resolve("it's.csv"), "name\nshipped\n");
  }

  /** Returns the port of a new sshd, whose sessions find the host's name in TEST_HOST. */
  private int startHost(String name) throws Exception {
    int port = RawServer.freePort();
    Path home = Files.createDirectory(folder.resolve(name));
    Path config =
        Files.writeString(
            home.resolve("sshd_config"),
            """
        ListenAddress 127.0.0.1:%d
        HostKey %s/hostkey
        AuthorizedKeysFile %2$s/key.pub
        PidFile none
        StrictModes no
        UsePAM %s
        PasswordAuthentication no
        KbdInteractiveAuthentication no
        SetEnv JAVA_HOME=%s TEST_HOST=%s
        """
                .formatted(
                    port,
                    folder,
                    // Without PAM, root's sshd refuses an account that has no password.
                    System.getProperty("user.name").equals("root") ? "yes" : "no",
                    System.getProperty("java.home"),
                    name));
    hosts.add(new Peer(home, port, "sshd", "-D", "-e", "-f", config.toString()));
    return port;
  }

  @AfterEach
  void stop() throws Exception {
    noteWhatTheHostsRun();
    remoteProcesses.forEach(ProcessHandle::destroyForcibly);
    if (controller != null) {
      controller.descendants().forEach(ProcessHandle::destroyForcibly);
      controller.destroyForcibly();
    }
    hosts.forEach(Peer::close);
    if (nginx != null) {
      nginx.close();
    }
    Packaged.run(folder, "rm -rf -- " + String.join(" ", remoteFolders)).text();
  }

  private void noteWhatTheHostsRun() {
    for (ProcessHandle process : hosts.stream().flatMap(Peer::descendants).toList()) {
      remoteProcesses.add(process);
      REMOTE_FOLDER
          .matcher(process.info().commandLine().orElse(""))
          .results()
          .map(MatchResult::group)
          .forEach(remoteFolders::add);
    }
  }

  private void launch(String arguments) throws IOException {
    controller =
        Packaged.start(
            folder,
            "HOME=$PWD TMPDIR=$PWD exec env --default-signal=INT '"
                + Packaged.HOME
                + "/deploy/sortie-ssh' -F ssh_config -w 12 "
                + arguments
                + " >results");
  }

  private List<String> log() throws IOException {
    return Files.readAllLines(folder.resolve("access.log"));
  }

  private void awaitRequests(int count) throws Exception {
    while (log().size() < count && controller.isAlive()) {
      Thread.sleep(50);
    }
    noteWhatTheHostsRun();
  }

  private void signal(String name, Stream<ProcessHandle> processes) throws Exception {
    String ids = String.join(" ", processes.map(process -> Long.toString(process.pid())).toList());
    new ProcessBuilder("bash", "-c", "kill -" + name + " " + ids).start().waitFor();
  }

  private String report() throws Exception {
    return Packaged.run(folder, "sortie report -by shard results").text();
  }

  @Test
  void nginxCountsWhatTheMergedReportDoes() throws Exception {
    launch(
        "-f \"it's.csv\" -s 1s hosts -rate=300 -requests=600 -template -data=\"it's.csv\" -H='X-Host: {{env TEST_HOST}}'"
            + url
            + "{{data.name}}");
    Packaged.finish(folder, controller).text();

    assertThat(report()).containsPattern("throughput] +600,").contains("100.00%", "2/3");
    assertThat(log())
        .containsExactlyInAnyOrderElementsOf(
            IntStream.range(0, 600)
                .mapToObj(seq -> seq + " host" + seq % 3 + " /shipped")
                .toList());
  }

  @Test
  void theRestFinishWhenAHostDiesAndTheReportNamesTheGap() throws Exception {
    launch("hosts -rate=300 -requests=1500" + url);
    awaitRequests(300);
    // Stopped processes go silent without closing their connections, as a host without power does.
    signal("STOP", hosts.get(1).descendants());
    Packaged.Result result = Packaged.finish(folder, controller);

    assertThat(result.code()).isEqualTo(1);
    assertThat(result.err()).contains("shard 1/3 on host1 ended with code 255");
    Packaged.Result report = Packaged.run(folder, "sortie report -by shard results");
    assertThat(report.code()).isZero();
    assertThat(report.err())
        .matches("sortie: Incomplete run: \\d+ of 500 requests in shard 1/3.\n");
    assertThat(report.out())
        .contains("Ended early: shard 1/3")
        .containsPattern("0/3 +500 ")
        .containsPattern("2/3 +500 ");
  }

  @Test
  void ctrlCStopsTheRemoteAttacksAndKeepsTheirHits() throws Exception {
    // It has no end of its own.
    launch("hosts -rate=300" + url);
    awaitRequests(300);
    List<ProcessHandle> attacks =
        remoteProcesses.stream()
            .filter(process -> process.info().command().orElse("").endsWith("/java"))
            .toList();
    signal("INT", Stream.of(controller.toHandle()));
    Packaged.finish(folder, controller).text();

    assertThat(report()).containsPattern("throughput] +" + log().size() + ",");
    assertThat(attacks).hasSize(3).noneMatch(ProcessHandle::isAlive);
    assertThat(remoteFolders).isNotEmpty().noneMatch(name -> Files.exists(Path.of(name)));
  }
}
