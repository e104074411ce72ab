package dev.sortie.internal.protocol.net;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.sortie.internal.protocol.Origin;
import dev.sortie.internal.protocol.Settings;
import io.netty.handler.ssl.ReferenceCountedOpenSslEngine;
import io.netty.internal.tcnative.SSL;
import java.lang.reflect.Field;
import java.util.List;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SNIServerName;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.StandardConstants;

/**
 * The name that a TLS handshake asks for and verifies. As RFC 6066 section 3 says, every host name
 * is sent, without its final dot, and no IP address is. Left alone, Netty and the JDK send no name
 * that lacks a dot or has an underscore.
 */
record ServerName(String text) {
  static ServerName of(String host) {
    return new ServerName(host.endsWith(".") ? host.substring(0, host.length() - 1) : host);
  }

  /** The name of an origin's server: the one in the settings, or else its host. */
  static ServerName of(Origin origin, Settings settings) {
    return of(requireNonNullElse(settings.serverName, origin.host));
  }

  private boolean isAddress() {
    return Resolver.literal(text) != null;
  }

  /** Whether the JDK refuses to send or verify it, as it does a name with an underscore. */
  boolean isIrregular() {
    try {
      return !isAddress() && new SNIHostName(text).getAsciiName().isEmpty();
    } catch (IllegalArgumentException e) {
      return true;
    }
  }

  /** The host to make an engine for. A final dot keeps Netty from judging an irregular name. */
  String peerHost() {
    return isIrregular() ? text + "." : text;
  }

  /** Makes an engine for TCP send the name. */
  void sendBy(SSLEngine engine) {
    if (isAddress()) {
      return;
    }
    if (engine instanceof ReferenceCountedOpenSslEngine boring) {
      SSL.setTlsExtHostName(boring.sslPointer(), text);
    } else {
      SSLParameters parameters = engine.getSSLParameters();
      parameters.setServerNames(
          List.of(new SNIServerName(StandardConstants.SNI_HOST_NAME, text.getBytes(UTF_8)) {}));
      engine.setSSLParameters(parameters);
    }
  }

  /** Makes an engine for QUIC send the name. Netty has no API for that, so its field is set. */
  void sendByQuic(SSLEngine engine) {
    if (isAddress() || (text.contains(".") && !isIrregular())) {
      return;
    }
    try {
      Field name = engine.getClass().getDeclaredField("tlsHostName");
      name.setAccessible(true);
      name.set(engine, text);
    } catch (ReflectiveOperationException | RuntimeException e) {
      // Where Netty is a closed module, the handshake goes without the name.
    }
  }

  /** Whether a DNS name in a certificate covers it. A wildcard stands for one whole label. */
  boolean isCoveredBy(String certified) {
    int dot = text.indexOf('.');
    return certified.equalsIgnoreCase(text)
        || (dot > 0
            && text.indexOf('.', dot + 1) > 0
            && certified.equalsIgnoreCase("*" + text.substring(dot)));
  }
}
