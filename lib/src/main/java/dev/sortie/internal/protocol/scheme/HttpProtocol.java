package dev.sortie.internal.protocol.scheme;

import dev.sortie.internal.protocol.Connection;
import dev.sortie.internal.protocol.Scheme;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.target.Target;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Plain requests, in whichever version of HTTP the settings and the server agree on. */
final class HttpProtocol implements Protocol {
  private final Scheme scheme;
  private final Settings settings;
  private final List<String> versions;

  HttpProtocol(Scheme scheme, Settings settings) {
    this.scheme = scheme;
    this.settings = settings;
    if (scheme.secure && settings.http2) {
      versions = List.of(ALPN_HTTP2, ALPN_HTTP1);
    } else {
      versions = List.of(!scheme.secure && settings.h2c ? ALPN_HTTP2 : ALPN_HTTP1);
    }
  }

  @Override
  public List<String> versions() {
    return versions;
  }

  @Override
  public boolean allowsHttp3() {
    return scheme.secure;
  }

  @Override
  public boolean allowsForwarding() {
    return !scheme.secure && !settings.h2c;
  }

  @Override
  public Connection start(OpenChannel channel, HttpVersions http) {
    return http.start(channel);
  }

  @Override
  public List<Target> rehearse(StandInHost host, Settings.Builder own) throws IOException {
    own.h2c = settings.h2c;
    own.http2 = settings.http2;
    own.http3 = settings.http3;
    if (settings.http3 && allowsHttp3()) {
      return List.of(Target.get(host.listenForQuic(Http3Responder::server)));
    }
    List<Target> targets = new ArrayList<>();
    for (String version : versions) {
      boolean isHttp2 = version.equals(ALPN_HTTP2);
      targets.add(
          Target.get(
              host.listen(
                  scheme,
                  version,
                  responses ->
                      List.of(
                          isHttp2 ? new Http2Responder(false) : new Http1Responder(responses)))));
    }
    return targets;
  }
}
