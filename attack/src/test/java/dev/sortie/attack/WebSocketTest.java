package dev.sortie.attack;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.hit.Hit;
import dev.sortie.testing.Certificates;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.WebSocketFrames;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.websocket.api.Callback;
import org.eclipse.jetty.websocket.api.Session;
import org.eclipse.jetty.websocket.server.WebSocketUpgradeHandler;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Against Jetty. */
@Execution(CONCURRENT)
public class WebSocketTest {
  @TempDir private Path folder;
  private final Server server = new Server();
  private final List<String> heard = new CopyOnWriteArrayList<>();
  private final AtomicInteger sessions = new AtomicInteger();

  private String url;
  private String secureUrl;

  /** Greets, and then echoes or misbehaves as the message says. */
  public final class Echo implements Session.Listener.AutoDemanding {
    private Session session;

    @Override
    public void onWebSocketOpen(Session opened) {
      session = opened;
      sessions.incrementAndGet();
      session.sendText("welcome", Callback.NOOP);
    }

    @Override
    public void onWebSocketText(String text) {
      heard.add(text);
      switch (text) {
        case "silent" -> session.sendPing(ByteBuffer.allocate(0), Callback.NOOP);
        case "slow" -> {
          LockSupport.parkNanos(20_000_000);
          session.sendPing(ByteBuffer.allocate(0), Callback.NOOP);
        }
        case "close" -> session.close(1001, "bye", Callback.NOOP);
        case "drop" -> session.disconnect();
        case "ping" -> session.sendPing(ByteBuffer.wrap(new byte[] {7}), Callback.NOOP);
        case "fragments" ->
            session.sendPartialText(
                "a",
                false,
                Callback.from(
                    () -> session.sendPartialText("b", true, Callback.NOOP), failure -> {}));
        default ->
            session.sendText(
                "text " + text + session.getUpgradeRequest().getHeaders("X-Who"), Callback.NOOP);
      }
    }

    @Override
    public void onWebSocketPong(ByteBuffer payload) {
      if (payload.hasRemaining()) {
        session.sendText("pong " + payload.get(), Callback.NOOP);
      }
    }

    @Override
    public void onWebSocketBinary(ByteBuffer payload, Callback done) {
      session.sendBinary(payload, done);
    }
  }

  @BeforeEach
  void start() throws Exception {
    SslContextFactory.Server tls = new SslContextFactory.Server();
    tls.setSslContext(Certificates.SERVER.context());
    List<ServerConnector> connectors =
        List.of(new ServerConnector(server), new ServerConnector(server, tls));
    connectors
        .get(1)
        .getConnectionFactory(org.eclipse.jetty.server.HttpConnectionFactory.class)
        .getHttpConfiguration()
        .getCustomizer(org.eclipse.jetty.server.SecureRequestCustomizer.class)
        .setSniHostCheck(false);
    connectors.forEach(
        connector -> {
          connector.setHost("127.0.0.1");
          server.addConnector(connector);
        });
    server.setHandler(
        WebSocketUpgradeHandler.from(
            server,
            container -> {
              container.setMaxBinaryMessageSize(1 << 22);
              container.setMaxFrameSize(10_000);
              container.addMapping("/chat", (request, response, done) -> new Echo());
            }));
    server.start();
    url = "ws://127.0.0.1:" + connectors.get(0).getLocalPort() + "/chat";
    secureUrl = "wss://127.0.0.1:" + connectors.get(1).getLocalPort() + "/chat";
  }

  @AfterEach
  void stop() throws Exception {
    server.stop();
  }

  private static String target(String url, String who, byte[] message) {
    return "{\"method\":\"GET\",\"url\":\""
        + url
        + "\",\"header\":{\"X-Who\":\""
        + who
        + "\"},\"body\":\""
        + Base64.getEncoder().encodeToString(message)
        + "\"}\n";
  }

  private List<String> exchange(String timeout, String... messages) throws IOException {
    return FakeShell.given(
            Stream.of(messages)
                .map(text -> target(url, "a", text.getBytes(UTF_8)))
                .collect(Collectors.joining()))
        .run("attack", "-format=json", "-lazy", "-users=1", "-timeout=" + timeout)
        .hits()
        .stream()
        .map(hit -> hit.code() + " " + hit.error() + new String(hit.body(), UTF_8))
        .toList();
  }

  @Test
  void eachMessageGetsItsOwnReplyOnAConnectionWithItsOwnHeaders() throws IOException {
    String targets =
        target(url, "a", "é{{seq}}".getBytes(UTF_8))
            + target(url, "b", "é{{seq}}".getBytes(UTF_8))
            + target(secureUrl, "c", "é{{seq}}".getBytes(UTF_8));
    assertThat(
            FakeShell.given(targets)
                .run(
                    "attack", "-format=json", "-template", "-insecure", "-users=4", "-requests=300")
                .hits())
        .hasSize(300)
        .allMatch(
            hit ->
                hit.code() == 200
                    && hit.proto().equals("WebSocket")
                    && new String(hit.body(), UTF_8)
                        .equals(
                            "text é" + hit.seq() + "[" + "abc".charAt((int) hit.seq() % 3) + "]"));
    assertThat(sessions).hasValueBetween(3, 30);
  }

  @Test
  void largeBinaryMessagesComeBackInFragments() throws IOException {
    byte[] message = new byte[1 << 20];
    new Random(1).nextBytes(message);
    assertThat(
            FakeShell.given(target(url, "a", message))
                .run("attack", "-format=json", "-requests=2")
                .hits())
        .hasSize(2)
        .allMatch(
            hit ->
                Arrays.equals(hit.body(), message)
                    && hit.bytesOut() == message.length
                    && hit.bytesIn() == message.length);
  }

  @Test
  void fragmentsPingsAndFaultsEachYieldOneHit() throws IOException {
    assertThat(exchange("30s", "fragments", "ping", "close", "a", "drop", "b"))
        .containsExactly(
            "200 ab",
            "200 pong 7",
            "0 WebSocket closed by the server: 1001",
            "200 text a[a]",
            "0 connection closed before the response",
            "200 text b[a]");
    assertThat(exchange("3s", "silent", "c"))
        .containsExactly("0 timeout waiting for the response", "200 text c[a]");
    assertThat(heard).hasSize(8);
  }

  @Test
  void fireAndForgetEndsAtTheWrite() throws Exception {
    assertThat(
            FakeShell.given("")
                .run(
                    "attack",
                    "-ws-reply=false",
                    "-rate=500",
                    "-requests=50",
                    "-body",
                    Files.writeString(folder.resolve("body"), "silent"),
                    url)
                .hits())
        .hasSize(50)
        .allMatch(hit -> hit.succeeded() && hit.bytesOut() == 6 && hit.bytesIn() == 0);
    FakeShell.await(() -> heard.size() == 50);
  }

  @Test
  void aServerThatIsBehindStillGetsTheLastMessages() throws Exception {
    assertThat(
            FakeShell.given("")
                .run(
                    "attack",
                    "-ws-reply=false",
                    "-users=1",
                    "-requests=4",
                    "-body",
                    Files.writeString(folder.resolve("body"), "slow"),
                    url)
                .hits())
        .hasSize(4);
    FakeShell.await(() -> heard.size() == 4);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "HTTP/1.1 401 Who~Content-Length: 0~~|401 Who",
        "HTTP/1.1 200 OK~Content-Length: 0~~|the server did not switch to WebSocket",
        "HTTP/1.1 101 Yes~Upgrade: websocket~Sec-WebSocket-Accept: x~~|malformed response: the handshake has a wrong Upgrade or Sec-WebSocket-Accept",
        "nonsense~~|malformed response: the answer to the handshake is not HTTP"
      })
  void aFailedHandshakeIsAFailedHit(String response, String error) throws IOException {
    try (RawServer raw =
        new RawServer((request, peer) -> peer.write(response.replace("~", "\r\n")))) {
      assertThat(
              FakeShell.given("")
                  .run("attack", "-requests=2", raw.url().replace("http", "ws"))
                  .hits())
          .map(Hit::error)
          .containsExactly(error, error);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "trickle, 30s, 4, false, ''",
    "cut, 30s, 2, true, connection closed within the response body",
    "hang, 2s, 2, true, timeout reading the response body"
  })
  void partOfAFrameIsTimedAndCounted(
      String path, String timeout, long bytes, boolean truncated, String error) throws Exception {
    try (RawServer raw =
        new RawServer(
            (request, peer) -> {
              WebSocketFrames.upgrade(request, peer);
              WebSocketFrames.readText(peer);
              peer.write(new byte[] {(byte) 0x82, 4, 'a', 'b'});
              Thread.sleep(2000);
              switch (path) {
                case "trickle" -> peer.write("cd");
                case "cut" -> peer.close();
                default -> peer.stall();
              }
            })) {
      Hit hit =
          FakeShell.given("")
              .run("attack", "-requests=1", "-timeout=" + timeout, raw.url().replace("http", "ws"))
              .hits()
              .get(0);

      assertThat(List.of(hit.bytesIn(), hit.truncated(), hit.error()))
          .isEqualTo(List.of(bytes, truncated, error));
      assertThat(hit.latency().minus(hit.connect()).minus(hit.ttfb()).toMillis())
          .isGreaterThan(500);
    }
  }

  @Test
  void whatComesInOneReadWithTheFirstPongIsNoReply() throws Exception {
    try (RawServer raw =
        new RawServer(
            (request, peer) -> {
              WebSocketFrames.upgrade(request, peer);
              peer.write(
                  request.connection() == 0
                      ? new byte[] {(byte) 0x8a, 0, (byte) 0x81, 2, 'h', 'i'}
                      : new byte[0]);
              peer.stall();
            })) {
      assertThat(
              FakeShell.given("")
                  .run(
                      "attack",
                      "-users=2",
                      "-requests=2",
                      "-timeout=2s",
                      raw.url().replace("http", "ws"))
                  .hits())
          .map(Hit::error)
          .containsExactlyInAnyOrder(
              "timeout waiting for the response", "timeout waiting for the WebSocket's first pong");
    }
  }

  @Test
  void connectionsToEverNewUrlsDoNotPileUp() throws IOException {
    AtomicInteger open = new AtomicInteger();
    try (RawServer raw =
        new RawServer(
            (request, peer) -> {
              open.incrementAndGet();
              WebSocketFrames.upgrade(request, peer);
              WebSocketFrames.readText(peer);
              // It answers only once no more than two idle connections are left beside this one.
              FakeShell.await(() -> open.get() <= 3);
              peer.write(WebSocketFrames.frame(WebSocketFrames.FINAL | WebSocketFrames.TEXT, "ok"));
              try {
                peer.stall();
              } finally {
                open.decrementAndGet();
              }
            })) {
      FakeShell shell = FakeShell.given("");
      shell.useCpus(1);
      shell.run(
          "attack",
          "-template",
          "-users=1",
          "-requests=40",
          "-connections=2",
          raw.url().replace("http", "ws") + "?{{seq}}");

      assertThat(shell.hits()).hasSize(40).allMatch(Hit::succeeded);
      assertThat(raw.connections()).isEqualTo(40);
    }
  }
}
