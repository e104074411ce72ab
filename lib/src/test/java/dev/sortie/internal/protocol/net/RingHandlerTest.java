package dev.sortie.internal.protocol.net;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.netty.channel.Channel;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.IoHandler;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Test;

class RingHandlerTest {
  private final Transport transport = Transport.IO_URING;

  @Test
  void everyRingIsShutDownThisWay() {
    assumeTrue(transport.isAvailable());
    var loops = new MultiThreadIoEventLoopGroup(1, transport.io());

    assertThat(loops.isIoType(RingHandler.class)).isTrue();
    loops.shutdownGracefully(0, 0, SECONDS).syncUninterruptibly();
  }

  @Test
  void itEndsWithoutTheDrainThatOutlivesARing() {
    Set<String> calls = ConcurrentHashMap.newKeySet();
    IoHandlerFactory watched =
        loop -> {
          IoHandler real = transport.io().newHandler(loop);
          return new RingHandler(
              (IoHandler)
                  Proxy.newProxyInstance(
                      getClass().getClassLoader(),
                      new Class<?>[] {IoHandler.class},
                      (proxy, method, arguments) -> {
                        calls.add(method.getName());
                        return method.invoke(real, arguments);
                      }));
        };
    EventLoopGroup loops = new MultiThreadIoEventLoopGroup(1, watched);
    loops.register(transport.server()).syncUninterruptibly();

    loops.shutdownGracefully(0, 0, SECONDS).syncUninterruptibly();

    assertThat(calls).contains("register", "destroy").doesNotContain("prepareToDestroy");
  }

  @Test
  void everyConnectionThatIsStillOpenIsClosed() throws IOException {
    EventLoopGroup loops = new MultiThreadIoEventLoopGroup(1, transport.io());
    List<Socket> peers = new ArrayList<>();
    try (ServerSocket server = new ServerSocket(0, 10, InetAddress.getLoopbackAddress())) {
      // Enough for several sweeps, with ended ones among them.
      for (int i = 0; i < 300; i++) {
        Channel channel = transport.socket(null);
        loops.register(channel).syncUninterruptibly();
        channel.connect(server.getLocalSocketAddress()).syncUninterruptibly();
        peers.add(server.accept());
        if (i % 3 == 0) {
          channel.close().syncUninterruptibly();
        }
      }
    }

    loops.shutdownGracefully(0, 0, SECONDS).syncUninterruptibly();

    for (Socket peer : peers) {
      try (peer) {
        peer.setSoTimeout(60_000);
        assertThat(peer.getInputStream().read()).isEqualTo(-1);
      }
    }
  }
}
