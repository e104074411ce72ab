package dev.sortie.interop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.cli.Packaged;
import dev.sortie.hit.Hit;
import dev.sortie.testing.Certificates;
import dev.sortie.testing.RawServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** HTTP/3 against Caddy. */
class CaddyIT {
  @TempDir private Path folder;

  private Peer caddy(int port, String tls) throws Exception {
    Files.writeString(
        folder.resolve("ca.pem"), Certificates.pem(Certificates.AUTHORITY.certificate()));
    Files.writeString(
        folder.resolve("cert.pem"), Certificates.pem(Certificates.SERVER.certificate()));
    Files.writeString(
        folder.resolve("key.pem"), Certificates.pem(Certificates.SERVER.keys().getPrivate()));
    Files.write(folder.resolve("large"), new byte[20 << 20]);
    Files.writeString(
        folder.resolve("Caddyfile"),
        """
        {
          admin off
          auto_https off
          ocsp_stapling off
          servers {
            strict_sni_host insecure_off
          }
        }
        https://service.test:%d {
          bind 127.0.0.1
          tls cert.pem key.pem {
            %s
          }
          respond /echo "{http.request.body}"
          respond / "{http.request.proto}"
          file_server
        }
        """
            .formatted(port, tls));
    return new Peer(folder, port, "env", "HOME=" + folder, Peer.find("caddy").toString(), "run");
  }

  private List<Hit> attack(int port, String path, String flags) throws Exception {
    return Packaged.run(
            folder,
            "sortie attack -http3 -root-certs=ca.pem -connect-to=service.test:443:127.0.0.1:"
                + port
                + " "
                + flags
                + " https://service.test"
                + path)
        .hits();
  }

  private static Stream<String> bodies(List<Hit> hits) {
    return hits.stream().map(hit -> hit.error() + new String(hit.body(), UTF_8).strip());
  }

  @Test
  void manyStreamsLargeBodiesAndNewConnections() throws Exception {
    int port = RawServer.freePort();
    try (Peer caddy = caddy(port, "")) {
      assertThat(bodies(attack(port, "/", "-users=250 -requests=5000")))
          .hasSize(5000)
          .containsOnly("HTTP/3.0");
      assertThat(attack(port, "/large", "-requests=2 -max-body=0"))
          .hasSize(2)
          .allMatch(hit -> hit.succeeded() && hit.bytesIn() == 20 << 20);
      assertThat(attack(port, "/echo", "-requests=1 -max-body=0 -body=large"))
          .singleElement()
          .matches(
              hit -> hit.succeeded() && hit.bytesOut() == 20 << 20 && hit.bytesIn() == 20 << 20);
      assertThat(attack(port, "/", "-rate=10 -requests=6 -keepalive=false -session-tickets"))
          .hasSize(6)
          .allMatch(hit -> hit.succeeded() && !hit.tls().isZero());
    }
  }

  @Test
  void sslCertFileNamesTheRootsThoughTheLauncherHidesItFromQuic() throws Exception {
    int port = RawServer.freePort();
    try (Peer caddy = caddy(port, "")) {
      String attack =
          "sortie attack -requests=1 -connect-to=service.test:443:127.0.0.1:"
              + port
              + " https://service.test/";
      String script =
          attack
              + "; mv ca.pem 'my roots'; export SSL_CERT_FILE='my roots'; "
              + attack
              + "; "
              + attack
              + " -http3";

      assertThat(bodies(Packaged.run(folder, script).hits()))
          .satisfiesExactly(
              untrusted -> assertThat(untrusted).startsWith("tls: "),
              trusted -> assertThat(trusted).isEqualTo("HTTP/2.0"),
              trusted -> assertThat(trusted).isEqualTo("HTTP/3.0"));
    }
  }

  @Test
  void aClientCertificateIsShownWhenAskedFor() throws Exception {
    int port = RawServer.freePort();
    try (Peer caddy = caddy(port, "client_auth {\n trusted_ca_cert_file ca.pem\n }")) {
      assertThat(bodies(attack(port, "/", "-requests=1 -cert=cert.pem -key=key.pem")))
          .containsExactly("HTTP/3.0");
      assertThat(bodies(attack(port, "/", "-requests=1")))
          .singleElement()
          .asString()
          .startsWith("tls: ");
      // Over HTTP/2, the first write often meets the server's reset before its alert is read.
      assertThat(bodies(attack(port, "/", "-http3=false -rate=200 -requests=200")))
          .hasSize(200)
          .allMatch(error -> error.startsWith("tls: "));
    }
  }

  @Test
  void everyHostNameGoesOutAsSniAndIsVerified() throws Exception {
    int port = RawServer.freePort();
    StringBuilder sites =
        new StringBuilder("{\n admin off\n auto_https off\n ocsp_stapling off\n}\n");
    Map<String, String> certified =
        Map.of(
            "localhost",
            "localhost",
            "api",
            "api",
            "my_app.example.test",
            "*.example.test",
            "app.test",
            "app.test",
            "my_other.test",
            "not.test");
    for (Map.Entry<String, String> site : certified.entrySet()) {
      Certificates.Identity identity = Certificates.issue("EC", site.getValue(), 1);
      Files.writeString(
          folder.resolve(site.getKey()),
          Certificates.pem(identity.certificate())
              + Certificates.pem(identity.keys().getPrivate()));
      sites.append(
          "https://%s:%d {\n bind 127.0.0.1\n tls %1$s %1$s\n respond %1$s={http.request.tls.server_name}\n}\n"
              .formatted(site.getKey(), port));
    }
    Files.writeString(folder.resolve("Caddyfile"), sites);
    Files.writeString(
        folder.resolve("ca.pem"), Certificates.pem(Certificates.AUTHORITY.certificate()));
    String targets =
        Stream.of("localhost", "api", "my_app.example.test", "app.test.", "my_other.test")
            .map(host -> "-connect-to=%s:443:127.0.0.1:%d https://%1$s/".formatted(host, port))
            .collect(Collectors.joining(" "));
    try (Peer caddy =
        new Peer(folder, port, "env", "HOME=" + folder, Peer.find("caddy").toString(), "run")) {
      for (String flag : List.of("", "-http3", "-tls-ciphers=TLS_AES_128_GCM_SHA256")) {
        List<String> answers =
            bodies(
                    Packaged.run(
                            folder,
                            "sortie attack -users=1 -requests=5 -root-certs=ca.pem "
                                + flag
                                + " "
                                + targets)
                        .hits())
                .toList();

        // Over HTTP/3 Caddy 2.6 does not fill in the server name. It still chooses the certificate
        // by it, and fails a handshake without one.
        String page = flag.equals("-http3") ? "%s=" : "%s=%1$s";
        assertThat(answers)
            .as(flag)
            .startsWith(
                page.formatted("localhost"),
                page.formatted("api"),
                page.formatted("my_app.example.test"));
        // The Host header keeps its final dot, as curl's does, and for that Caddy has an empty
        // page.
        assertThat(answers.get(3)).as(flag).isEmpty();
        assertThat(answers.get(4)).as(flag).contains("not valid for this host name");
      }
    }
  }
}
