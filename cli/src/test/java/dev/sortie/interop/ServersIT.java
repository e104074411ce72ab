package dev.sortie.interop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.cli.Packaged;
import dev.sortie.hit.Hit;
import dev.sortie.testing.RawServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The packaged program against real servers, proxies, a name server and Prometheus. */
class ServersIT {
  @TempDir private Path folder;
  private Nginx nginx;

  @BeforeEach
  void start() throws Exception {
    nginx = new Nginx(folder);
  }

  @AfterEach
  void stop() {
    nginx.close();
  }

  private List<Hit> attack(String environment, String target, String flags) throws Exception {
    return Packaged.run(
            folder,
            "printf '"
                + target
                + "' | "
                + environment
                + " sortie attack -root-certs=ca.pem "
                + flags)
        .hits();
  }

  /** Returns the bodies, which must all be of successes. */
  private List<String> bodies(String target, String flags) throws Exception {
    List<Hit> hits = attack("", target, flags);
    assertThat(hits).extracting(Hit::error).containsOnly("");
    return hits.stream().map(hit -> new String(hit.body(), UTF_8).strip()).toList();
  }

  @Test
  void thePipelineCountsWhatNginxCounts() throws Exception {
    String report =
        Packaged.run(
                folder,
                "echo 'GET http://127.0.0.1:"
                    + nginx.http
                    + "/' | sortie attack -rate=2000 -requests=4000 | tee results.json | sortie report")
            .text();

    assertThat(report).containsPattern("throughput] +4000,").contains("200:4000");
    assertThat(nginx.log(4000)).hasSize(4000).doesNotHaveDuplicates();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void http2LosesNothingToGoAway(boolean secure) throws Exception {
    String url = secure ? "https://127.0.0.1:" + nginx.tls : "http://127.0.0.1:" + nginx.h2c;

    assertThat(bodies("POST " + url, "-rate=0 -workers=100 -requests=3000 -h2c=" + !secure))
        .hasSize(3000)
        .allMatch(body -> body.startsWith("HTTP/2.0"));
    assertThat(nginx.log(3000)).hasSize(3000).doesNotHaveDuplicates();
  }

  @ParameterizedTest
  @ValueSource(strings = {"-http2=false", "-http2=false -chunked", "-http2", "-chunked"})
  void largeBodiesGoUpAndComeBack(String flags) throws Exception {
    byte[] body = new byte[12 << 20];
    new Random(1).nextBytes(body);
    Files.write(folder.resolve("body"), body);
    String url = "https://127.0.0.1:" + nginx.tls + "/files/a";
    List<Hit> hits =
        attack("", "PUT " + url + "\\n@body\\nGET " + url, "-lazy -rate=0 -workers=1 " + flags);

    assertThat(hits).extracting(Hit::code).containsExactly(201, 200);
    assertThat(Arrays.equals(hits.get(1).body(), body)).isTrue();
  }

  @ParameterizedTest
  @CsvSource({"TLSv1.3,false", "TLSv1.2,false", "TLSv1.3,true", "TLSv1.2,true"})
  void sessionsResumeOnlyWhenAsked(String version, boolean jdk) throws Exception {
    String environment = "SORTIE_JAVA_OPTS=-Dio.netty.handler.ssl.noOpenSsl=" + jdk;
    String flags =
        "-rate=0 -workers=1 -requests=6 -keepalive=false"
            + (version.equals("TLSv1.2")
                ? " -tls-ciphers=TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256"
                : "");
    String url = "https://127.0.0.1:" + nginx.tls;
    Function<Hit, String> session =
        hit -> new String(hit.body(), UTF_8).replace("HTTP/2.0 127.0.0.1 ", "");

    assertThat(attack(environment, url, flags)).map(session).containsOnly(version + " .");
    assertThat(attack(environment, url, flags + " -session-tickets").subList(1, 6))
        .map(session)
        .containsOnly(version + " r");
  }

  @Test
  void mutualTls() throws Exception {
    String url = "https://127.0.0.1:" + nginx.mutual;

    assertThat(bodies(url, "-requests=2 -cert=cert.pem -key=key.pem"))
        .containsOnly("CN=service.test");
    assertThat(attack("", url, "-requests=1"))
        .extracting(Hit::error)
        .containsExactly("400 Bad Request");
  }

  @Test
  void aUnixSocketAndGzip() throws Exception {
    Files.createDirectory(folder.resolve("files"));
    Files.writeString(folder.resolve("files/page.html"), "text ".repeat(2000));

    assertThat(bodies("http://service.test/", "-requests=30 -rate=500 -unix-socket=nginx.sock"))
        .containsOnly("HTTP/1.1 service.test");
    assertThat(
            attack(
                "", "http://service.test/files/page.html", "-requests=1 -unix-socket=nginx.sock"))
        .singleElement()
        .matches(hit -> hit.bytesIn() < 200 && hit.body().length == 10_000);
  }

  @Test
  void tinyproxyForwardsAndTunnels() throws Exception {
    int port = RawServer.freePort();
    Files.writeString(
        folder.resolve("tinyproxy.conf"),
        "Port " + port + "\nListen 127.0.0.1\nBasicAuth user secret\nLogLevel Error\n");
    try (Peer proxy = new Peer(folder, port, "tinyproxy", "-d", "-c", "tinyproxy.conf")) {
      assertProxies("http", port, "proxy: the tunnel was refused: 40");
    }
  }

  @Test
  void microsocksTunnels() throws Exception {
    int port = RawServer.freePort();
    try (Peer proxy =
        new Peer(
            folder,
            port,
            "microsocks",
            "-i",
            "127.0.0.1",
            "-p",
            "" + port,
            "-u",
            "user",
            "-P",
            "secret")) {
      assertProxies("socks5", port, "proxy: the credentials were not accepted");
    }
  }

  private void assertProxies(String scheme, int port, String refusal) throws Exception {
    String secure = "https://127.0.0.1:" + nginx.tls;
    String proxy = " -proxy=" + scheme + "://user:secret@127.0.0.1:" + port;

    assertThat(
            bodies(
                "http://127.0.0.1:" + nginx.http + "\\n" + secure,
                "-requests=60 -rate=200" + proxy))
        .hasSize(60)
        .anyMatch(body -> body.startsWith("HTTP/1"))
        .anyMatch(body -> body.startsWith("HTTP/2"));
    assertThat(attack("", secure, "-requests=1" + proxy.replace("secret", "wrong")).get(0).error())
        .startsWith(refusal);
  }

  @Test
  void dnsmasqSpreadsLoadOverTwoAddresses() throws Exception {
    int port = RawServer.freePort();
    try (Peer dns =
        new Peer(
            folder,
            port,
            "dnsmasq",
            "--no-daemon",
            "--conf-file=/dev/null",
            "--no-resolv",
            "--no-hosts",
            "--local=/#/",
            "--bind-interfaces",
            "--listen-address=127.0.0.1",
            "--port=" + port,
            "--host-record=service.test,127.0.0.1",
            "--host-record=service.test,127.0.0.2",
            "--cname=alias.test,service.test")) {
      String flags = "-rate=200 -resolvers=127.0.0.1:" + port;

      assertThat(bodies("http://alias.test:" + nginx.http, "-requests=200 " + flags)).hasSize(200);
      assertThat(nginx.log(200).stream().filter(line -> line.endsWith("127.0.0.2")).count())
          .isBetween(60L, 140L);
      assertThat(attack("", "http://absent.test/", "-requests=1 " + flags))
          .extracting(Hit::error)
          .containsExactly("lookup absent.test: no such host");

      assertThat(
              attack(
                  "LOCALDOMAIN='absent.test test'",
                  "http://service:" + nginx.http,
                  "-requests=1 " + flags))
          .extracting(Hit::error)
          .containsExactly("");
    }
  }

  @Test
  void prometheusScrapesARunningAttack() throws Exception {
    int metrics = RawServer.freePort();
    try (Prometheus prometheus = new Prometheus(folder, metrics)) {
      Process attack =
          Packaged.start(
              folder,
              "printf 'http://127.0.0.1:"
                  + nginx.http
                  + "/%s\\n' '' files/absent > targets; exec sortie attack -targets=targets -rate=100 -requests=1000"
                  + " -prometheus-addr=127.0.0.1:"
                  + metrics
                  + " -prometheus-linger=60s");
      while (!prometheus.value("sum(request_seconds_count)").equals("1000")) {
        assertThat(attack.isAlive()).isTrue();
        Thread.sleep(200);
      }

      assertThat(prometheus.value("sum(request_fail_count{status='404',message='404 Not Found'})"))
          .isEqualTo("500");
      assertThat(prometheus.value("sum(request_seconds_bucket{le='10'})")).isEqualTo("1000");
      assertThat(Integer.parseInt(prometheus.value("max_over_time(sortie_connections_open[1m])")))
          .isPositive();
      attack.destroy();
      List<Hit> hits = Packaged.finish(folder, attack).hits();
      assertThat(prometheus.value("sum(max_over_time(request_bytes_in[1m]))"))
          .isEqualTo("" + hits.stream().mapToLong(Hit::bytesIn).sum());
    }
  }
}
