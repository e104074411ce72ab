package dev.sortie.internal.net;

import dev.sortie.internal.wire.Connector;
import dev.sortie.internal.wire.Origin;
import dev.sortie.internal.wire.Protocols;
import dev.sortie.internal.wire.Settings;
import io.netty.channel.EventLoop;
import io.netty.channel.IoHandlerFactory;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The protocols of one attacker, and what their connections share across loops. */
public final class Network implements Protocols {
  final Settings settings;
  final Transport transport;
  final Routes routes;

  private @Nullable CompletableFuture<Tls> tls;
  private volatile boolean resolvesNames;
  private volatile boolean usesTls;
  private volatile boolean usesClearText;

  /** Checks the settings, and throws an IllegalArgumentException for any that cannot work. */
  public Network(Settings settings) {
    this.settings = settings;
    transport = Transport.named(settings.transport);
    routes = new Routes(settings);
    if (settings.clientKey != null || !settings.ciphers.isEmpty()) {
      tls = CompletableFuture.completedFuture(new Tls(settings));
    }
  }

  /** The transport that was chosen. */
  public Transport transport() {
    return transport;
  }

  /**
   * Sets TLS up on first use, off the calling thread: a loop may be the first, after a redirect.
   */
  synchronized CompletableFuture<Tls> tls() {
    if (tls == null) {
      tls =
          CompletableFuture.supplyAsync(
              () -> new Tls(settings),
              task -> {
                Thread thread = new Thread(task, "sortie-tls");
                thread.setDaemon(true);
                thread.start();
              });
    }
    return tls;
  }

  @Override
  public IoHandlerFactory io() {
    return transport.io();
  }

  @Override
  public void prepare(Origin origin) {
    if (origin.isSecure() && !usesTls) {
      tls().join();
      usesTls = true;
    }
    usesClearText = usesClearText || !origin.isSecure();
    if (routes.needsNames(origin)) {
      resolvesNames = true;
    }
  }

  /** Throws an IllegalArgumentException if an origin's proxy cannot be used. */
  public void check(Origin origin) {
    routes.proxy(origin);
  }

  /** Whether any origin that was prepared is secure. */
  public boolean usesTls() {
    return usesTls;
  }

  /** Whether any origin that was prepared is not secure. */
  public boolean usesClearText() {
    return usesClearText;
  }

  /** Whether any origin that was prepared needs a name resolved. */
  public boolean resolvesNames() {
    return resolvesNames;
  }

  @Override
  public Connector connector(EventLoop loop) {
    return new Dialer(this, loop);
  }
}
