package dev.sortie;

import static dev.sortie.Attacks.builder;
import static dev.sortie.Attacks.once;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sortie.hit.Hit;
import dev.sortie.target.Target;
import dev.sortie.testing.Certificates;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TlsTest {
  /** Answers with what was negotiated. */
  private static RawServer server(Certificates.Identity identity, Consumer<SSLSocket> setUp)
      throws Exception {
    return RawServer.tls(
        identity.context(),
        setUp,
        (request, peer) -> {
          ExtendedSSLSession session =
              (ExtendedSSLSession) ((SSLSocket) peer.socket()).getSession();
          peer.respond(
              "200 OK",
              session.getProtocol()
                  + " "
                  + session.getCipherSuite()
                  + " "
                  + session.getRequestedServerNames());
        });
  }

  @ParameterizedTest
  @ValueSource(strings = {"TLSv1.2", "TLSv1.3"})
  void speaksBothVersionsAndRecordsTheHandshake(String version) throws Exception {
    try (RawServer server =
        server(Certificates.SERVER, socket -> socket.setEnabledProtocols(new String[] {version}))) {
      List<Hit> hits = Attacks.closedLoop(builder(), 1, 2, Target.get(server.url()));

      assertThat(hits)
          .allMatch(
              hit ->
                  new String(hit.body(), UTF_8).startsWith(version)
                      && hit.proto().equals("HTTP/1.1"));
      assertThat(hits.get(0).tls()).isPositive();
      assertThat(hits.get(1).tls().plus(hits.get(1).connect())).isZero();
    }
  }

  @Test
  void verifiesChainNameAndDatesUnlessInsecure() throws Exception {
    try (RawServer server = server(Certificates.SERVER, socket -> {});
        RawServer expired = server(Certificates.issue("EC", "service.test", -1), socket -> {})) {
      assertThat(once(builder().rootCertificates(List.of()), server.url()).error())
          .startsWith("tls: the certificate is not signed by a trusted authority");
      assertThat(once(builder().serverName("other.test"), server.url()).error())
          .isEqualTo("tls: the certificate is not valid for this host name");
      assertThat(once(builder(), expired.url()).error())
          .isEqualTo("tls: the certificate has expired");
      assertThat(server.requests()).isEmpty();
      assertThat(
              once(
                      builder().rootCertificates(List.of()).serverName("other.test").insecure(true),
                      expired.url())
                  .error())
          .isEmpty();
    }
  }

  @Test
  void theNameIsTheUrlsUnlessOneIsGiven() throws Exception {
    try (RawServer server = server(Certificates.SERVER, socket -> {})) {
      assertThat(
              once(
                      builder()
                          .connectTo(
                              InetSocketAddress.createUnresolved("service.test", 443),
                              new InetSocketAddress("127.0.0.1", server.port())),
                      "https://service.test")
                  .body())
          .asString()
          .contains("service.test");
      assertThat(once(builder().serverName("service.test"), server.url()).body())
          .asString()
          .contains("service.test");
      assertThat(once(builder(), server.url()).body()).asString().endsWith("[]");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "TLSv1.3,TLS_CHACHA20_POLY1305_SHA256",
    "TLSv1.3,TLS_AES_128_GCM_SHA256",
    "TLSv1.2,TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256"
  })
  void offersOnlyTheGivenCiphers(String version, String cipher) throws Exception {
    try (RawServer server = server(Certificates.SERVER, socket -> {})) {
      assertThat(once(builder().ciphers(List.of(cipher)), server.url()).body())
          .asString()
          .startsWith(version + " " + cipher);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"EC", "RSA"})
  void showsAClientCertificate(String algorithm) throws Exception {
    Certificates.Identity client = Certificates.issue(algorithm, "client.test", 1);
    try (RawServer server = server(Certificates.SERVER, socket -> socket.setNeedClientAuth(true))) {
      assertThat(
              once(
                      builder()
                          .clientCertificate(
                              client.keys().getPrivate(), List.of(client.certificate())),
                      server.url())
                  .error())
          .isEmpty();
      assertThat(once(builder(), server.url()).code()).isZero();
    }
  }

  @Test
  void theWrongSchemeIsNamed() throws Exception {
    try (RawServer secure = server(Certificates.SERVER, socket -> {});
        ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      new Thread(
              new FutureTask<>(
                  () -> {
                    try (Socket client = listener.accept()) {
                      client
                          .getOutputStream()
                          .write("HTTP/1.1 400 Bad Request\r\n\r\n".getBytes(UTF_8));
                      return client.getInputStream().readAllBytes();
                    }
                  }))
          .start();

      assertThat(once(builder(), "https://127.0.0.1:" + listener.getLocalPort()).error())
          .isEqualTo("tls: the server does not speak TLS");
      assertThat(once(builder(), secure.url().replace("https", "http")).error())
          .isEqualTo("malformed response: the server speaks TLS; use https://");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"http/1.1", "h2"})
  void aServerThatClosesEachNewConnectionIsDialledOnceARequest(String protocol) throws Exception {
    AtomicInteger accepted = new AtomicInteger();
    Consumer<SSLSocket> sheds =
        socket -> {
          accepted.incrementAndGet();
          // Here the server speaks last in the handshake, so its close can come in the same read.
          socket.setEnabledProtocols(new String[] {"TLSv1.2"});
          socket.setHandshakeApplicationProtocolSelector((ignored, offered) -> protocol);
          try (socket) {
            socket.startHandshake();
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        };
    try (RawServer server = server(Certificates.SERVER, sheds)) {
      assertThat(Attacks.closedLoop(builder(), 1, 30, Target.of("POST", server.url())))
          .hasSize(30)
          .noneMatch(Hit::succeeded);
      assertThat(accepted).hasValue(30);
    }
  }

  @ParameterizedTest
  @CsvSource({"false, timeout in the TLS handshake", "true, tls: handshake timed out"})
  @Execution(CONCURRENT)
  void aSilentHandshakeEndsAtEitherTimeout(boolean ofConnecting, String error) throws IOException {
    try (ServerSocket silent = new ServerSocket(0, 10, InetAddress.getLoopbackAddress())) {
      Hit hit =
          once(
              ofConnecting
                  ? builder().connectTimeout(Attacks.STALL_TIMEOUT)
                  : builder().timeout(Attacks.STALL_TIMEOUT),
              "https://127.0.0.1:" + silent.getLocalPort());

      assertThat(hit.error()).isEqualTo(error);
      assertThat(hit.tls().toMillis()).isGreaterThan(500);
    }
  }

  @Test
  void closeNotifyEndsABodyWhileTheSocketIsOpen() throws Exception {
    try (RawServer server =
        RawServer.tls(
            Certificates.SERVER.context(),
            socket -> {},
            (request, peer) -> {
              peer.write("HTTP/1.1 200 OK\r\n\r\nall of it");
              peer.socket().shutdownOutput();
              peer.stall();
            })) {
      assertThat(once(builder(), server.url()))
          .extracting(Hit::error, hit -> new String(hit.body(), UTF_8))
          .containsExactly("", "all of it");
    }
  }

  @Test
  void aRedirectCanBeTheFirstUseOfTls() throws Exception {
    try (RawServer secure = server(Certificates.SERVER, socket -> {});
        RawServer plain =
            new RawServer(
                (request, peer) -> peer.respond("301 Moved", "", "Location: " + secure.url()))) {
      assertThat(once(builder(), plain.url()).body()).asString().startsWith("TLSv1.3");
    }
  }
}
