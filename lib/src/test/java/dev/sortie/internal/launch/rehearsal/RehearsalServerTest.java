package dev.sortie.internal.launch.rehearsal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.Attacker;
import dev.sortie.hit.Hit;
import dev.sortie.internal.protocol.net.Transport;
import dev.sortie.pacer.Pacer;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A rehearsal ignores its hits, so nothing else would show that a stand-in had stopped working. */
class RehearsalServerTest {
  @ParameterizedTest
  @ValueSource(strings = {"http", "socks5"})
  void itGrantsTunnelsAndAnswersThroughThem(String scheme) throws IOException {
    List<Hit> hits = new ArrayList<>();
    try (RehearsalServer server = new RehearsalServer(Transport.named("auto"), false)) {
      InetSocketAddress own =
          new InetSocketAddress("127.0.0.1", server.listenAsProxy(scheme.equals("socks5")));
      String address = "127.0.0.1:" + own.getPort();
      try (Attacker attacker =
          Attacker.builder()
              .workers(1)
              .proxy(scheme + "://a:b@" + address)
              .connectTo(own, own)
              .build()) {
        attacker
            .attack(Targets.of(Target.get("http://" + address)), Pacer.closedLoop(), Duration.ZERO)
            .limit(9)
            .forEach(hits::add);
      }
    }

    assertThat(hits).hasSize(9).allMatch(hit -> hit.succeeded() && hit.body().length == 200);
    assertThat(hits).filteredOn(hit -> !hit.connect().isZero()).hasSize(3);
  }
}
