package dev.sortie.internal.protocol.net;

import io.netty.handler.ssl.ApplicationProtocolConfig;
import java.util.List;

/** Configures ALPN, the negotiation of a protocol within the TLS handshake. */
public final class Alpn {
  private Alpn() {}

  /** Offers protocols, and goes on without one if the other side knows none of them. */
  public static ApplicationProtocolConfig offering(List<String> protocols) {
    return new ApplicationProtocolConfig(
        ApplicationProtocolConfig.Protocol.ALPN,
        ApplicationProtocolConfig.SelectorFailureBehavior.NO_ADVERTISE,
        ApplicationProtocolConfig.SelectedListenerFailureBehavior.ACCEPT,
        protocols);
  }
}
