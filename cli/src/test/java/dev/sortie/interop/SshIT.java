package dev.sortie.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.cli.Packaged;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/** deploy/sortie-ssh on three hosts, each a network namespace with its own sshd. It needs root. */
@org.junit.jupiter.api.Timeout(120)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class SshIT {
  private static final String HUB = "sortie" + ProcessHandle.current().pid();
  private static final String URL = " http://10.77.0.1:8080/";

  @TempDir private static Path folder;

  /** The hub has the bridge, nginx and the controller, and none of the four has a way out. */
  @BeforeAll
  static void start() throws Exception {
    Files.writeString(
        folder.resolve("nginx.conf"),
        "master_process off; pid nginx.pid; events {} http { log_format seq '$http_x_sortie_seq $remote_addr $uri'; access_log access.log seq; client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .; server { listen 10.77.0.1:8080; return 200 ok; } }");
    Files.writeString(
        folder.resolve("ssh_config"),
        "IdentityFile "
            + folder
            + "/key\nUserKnownHostsFile "
            + folder
            + "/known\nIdentitiesOnly yes\n");
    Files.writeString(
        folder.resolve("hosts"), "# load generators\r\n10.77.0.2\r\n\r\n10.77.0.3\r\n10.77.0.4");
    Files.writeString(folder.resolve("it's.csv"), "name\nshipped\n");
    Packaged.run(
            folder,
            """
        set -e; hub=%s
        ssh-keygen -q -t ed25519 -N '' -f key; ssh-keygen -q -t ed25519 -N '' -f hostkey; echo "* $(cat hostkey.pub)" >known; mkdir -p /run/sshd
        ip netns add $hub; ip -n $hub link add br0 type bridge; ip -n $hub addr add 10.77.0.1/24 dev br0; ip -n $hub link set br0 up; ip -n $hub link set lo up
        for i in 2 3 4; do
          ip netns add $hub-$i; ip -n $hub link add v$i type veth peer name eth0 netns $hub-$i; ip -n $hub link set v$i master br0 up
          ip -n $hub-$i addr add 10.77.0.$i/24 dev eth0; ip -n $hub-$i link set eth0 up; ip -n $hub-$i link set lo up
          ip netns exec $hub-$i /usr/sbin/sshd -f /dev/null -h $PWD/hostkey -o PidFile=none -o AuthorizedKeysFile=$PWD/key.pub -o StrictModes=no -o UsePAM=yes -o PasswordAuthentication=no -o KbdInteractiveAuthentication=no -o SetEnv=JAVA_HOME=%s
        done
        ip netns exec $hub nginx -p $PWD -e error.log -c nginx.conf
        """
                .formatted(HUB, System.getProperty("java.home")))
        .text();
  }

  @AfterAll
  static void stop() throws Exception {
    Packaged.run(
        folder,
        "for ns in "
            + HUB
            + "{,-2,-3,-4}; do ip netns pids $ns | xargs -r kill -9; ip netns del $ns; done");
  }

  private static Process launch(String arguments) throws IOException {
    Files.writeString(folder.resolve("access.log"), "");
    return Packaged.start(
        folder,
        "HOME=$PWD exec env --default-signal=INT ip netns exec "
            + HUB
            + " '"
            + Packaged.HOME
            + "/deploy/sortie-ssh' -F ssh_config -w 12 "
            + arguments
            + " >results");
  }

  private static List<String> log() throws IOException {
    return Files.readAllLines(folder.resolve("access.log"));
  }

  private static void awaitRequests(int count, Process running) throws Exception {
    while (log().size() < count && running.isAlive()) {
      Thread.sleep(50);
    }
  }

  private static String report() throws Exception {
    return Packaged.run(folder, "sortie report -by shard results").text();
  }

  @Test
  void nginxCountsWhatTheMergedReportDoes() throws Exception {
    Packaged.finish(
            folder,
            launch(
                "-f \"it's.csv\" -s 1s hosts -rate=300 -requests=600 -template -data=\"it's.csv\""
                    + URL
                    + "{{data.name}}"))
        .text();
    assertThat(report()).containsPattern("throughput] +600,").contains("100.00%", "2/3");
    assertThat(log())
        .containsExactlyInAnyOrderElementsOf(
            IntStream.range(0, 600)
                .mapToObj(seq -> seq + " 10.77.0." + (2 + seq % 3) + " /shipped")
                .toList());
  }

  /** Last, since the host stays down: once back, its kernel would deliver what it still held. */
  @Test
  @Order(Integer.MAX_VALUE)
  void theRestFinishWhenAHostDiesAndTheReportNamesTheGap() throws Exception {
    Process attack = launch("hosts -rate=300 -requests=1500" + URL);
    awaitRequests(300, attack);
    new ProcessBuilder(
            "bash", "-c", "ip -n $0 link set v3 down; ip netns pids $0-3 | xargs kill -9", HUB)
        .start()
        .waitFor();
    Packaged.Result result = Packaged.finish(folder, attack);
    assertThat(result.code()).isEqualTo(1);
    assertThat(result.err()).contains("shard 1/3 on 10.77.0.3 ended with code 255");
    assertThat(report())
        .contains("Ended early: shard 1/3")
        .containsPattern("0/3 +500 ")
        .containsPattern("2/3 +500 ");
  }

  @Test
  void ctrlCStopsTheRemoteAttacksAndKeepsTheirHits() throws Exception {
    Process attack = launch("hosts -rate=300 -duration=90s" + URL);
    awaitRequests(300, attack);
    new ProcessBuilder("bash", "-c", "kill -INT " + attack.pid()).start().waitFor();
    Packaged.finish(folder, attack).text();
    assertThat(log()).hasSizeLessThan(6000);
    assertThat(report()).containsPattern("throughput] +" + log().size() + ",");
    assertThat(
            Packaged.run(
                    folder,
                    "for i in 2 3 4; do for p in $(ip netns pids "
                        + HUB
                        + "-$i); do cat /proc/$p/comm; done; done")
                .out())
        .doesNotContain("java");
  }
}
