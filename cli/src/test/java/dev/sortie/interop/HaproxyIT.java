package dev.sortie.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.cli.Packaged;
import dev.sortie.hit.Hit;
import dev.sortie.testing.Certificates;
import dev.sortie.testing.Http2Server;
import dev.sortie.testing.RawServer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Resends and TLS to a proxy, against HAProxy. */
class HaproxyIT {
  @TempDir private Path folder;

  private Peer haproxy(int port, String mode, String bind, int backend) throws Exception {
    Files.writeString(
        folder.resolve("haproxy.cfg"),
        """
        listen only
          mode %s
          timeout connect 20s
          timeout client 20s
          timeout server 20s
          bind 127.0.0.1:%d %s
          server one 127.0.0.1:%d
        """
            .formatted(mode, port, bind, backend));
    return new Peer(folder, port, "haproxy", "-db", "-f", "haproxy.cfg");
  }

  @Test
  void aPostThatIsRefusedAfterItWasPassedOnReachesTheBackendOnlyAsOftenAsTheReportSays()
      throws Exception {
    int port = RawServer.freePort();
    try (RawServer backend = new RawServer((request, peer) -> peer.close());
        Peer haproxy = haproxy(port, "http", "proto h2", backend.port())) {
      String report =
          Packaged.run(
                  folder,
                  "echo b > b; sortie attack -h2c -requests=3 -body=b http://127.0.0.1:"
                      + port
                      + "/ | sortie report -type=summary | sortie report")
              .out();

      assertThat(report)
          .containsPattern("Resends +\\[total] +18\n")
          .contains("7 times: REFUSED_STREAM");
      assertThat(backend.requests()).hasSize(3 + 18);
    }
  }

  @Test
  void aProxyBehindTlsIsVerifiedAndCarriesPlainAndSecureTargets() throws Exception {
    int port = RawServer.freePort();
    int plainProxy = RawServer.freePort();
    Files.writeString(
        folder.resolve("ca.pem"), Certificates.pem(Certificates.AUTHORITY.certificate()));
    Files.writeString(
        folder.resolve("both.pem"),
        Certificates.pem(Certificates.SERVER.certificate())
            + Certificates.pem(Certificates.SERVER.keys().getPrivate()));
    Files.writeString(folder.resolve("tiny.conf"), "Listen 127.0.0.1\nPort " + plainProxy + "\n");
    try (RawServer plain = new RawServer(RawServer.OK);
        RawServer secure =
            RawServer.tls(Certificates.SERVER.context(), socket -> {}, RawServer.OK);
        Http2Server http2 = new Http2Server(true, 10, Http2Server.Exchange::ok);
        Peer tinyproxy = new Peer(folder, plainProxy, "tinyproxy", "-d", "-c", "tiny.conf");
        Peer haproxy = haproxy(port, "tcp", "ssl crt both.pem", plainProxy)) {
      String attack =
          "sortie attack -users=1 -requests=6 -proxy=https://127.0.0.1:%d %s %s %s"
              .formatted(port, plain.url(), secure.url(), http2.url());

      assertThat(Packaged.run(folder, attack + " -root-certs=ca.pem").hits())
          .hasSize(6)
          .allMatch(Hit::succeeded);
      assertThat(plain.requests().get(0).headers("Via")).isNotEmpty();
      assertThat(Packaged.run(folder, attack).hits())
          .hasSize(6)
          .allMatch(hit -> hit.error().startsWith("proxy: tls: the certificate is not signed"));
    }
  }
}
