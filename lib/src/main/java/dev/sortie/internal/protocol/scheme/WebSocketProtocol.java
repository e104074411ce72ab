package dev.sortie.internal.protocol.scheme;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.sortie.internal.protocol.Connection;
import dev.sortie.internal.protocol.Request;
import dev.sortie.internal.protocol.Scheme;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.protocol.websocket.WebSocketConnection;
import dev.sortie.internal.text.Printable;
import dev.sortie.target.Target;
import java.io.IOException;
import java.util.List;

/** Each request is one message on a WebSocket. */
record WebSocketProtocol(Scheme scheme, Settings settings) implements Protocol {
  @Override
  public void check(Request request, boolean isFinal) {
    if (!request.method.equals("GET")) {
      throw new IllegalArgumentException(
          "a WebSocket target is a GET, with the message as its body, not "
              + Printable.quote(request.method + " " + request.url));
    }
  }

  @Override
  public List<String> versions() {
    return List.of(ALPN_HTTP1);
  }

  @Override
  public Connection start(OpenChannel open, HttpVersions http) {
    return WebSocketConnection.start(open.channel(), open.listener(), settings, http.arrivals);
  }

  @Override
  public List<Target> rehearse(StandInHost host, Settings.Builder own) throws IOException {
    own.webSocketReplies = settings.webSocketReplies;
    String url = host.listen(scheme, ALPN_HTTP1, WebSocketResponder::handlers);
    return List.of(Target.get(url).withBody("warm".getBytes(US_ASCII)));
  }
}
