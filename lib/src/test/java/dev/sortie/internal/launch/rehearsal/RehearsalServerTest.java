package dev.sortie.internal.launch.rehearsal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.Attacker;
import dev.sortie.hit.Hit;
import dev.sortie.internal.engine.Engine;
import dev.sortie.internal.engine.schedule.Schedule;
import dev.sortie.internal.engine.workload.Workload;
import dev.sortie.internal.protocol.Clock;
import dev.sortie.internal.protocol.Scheme;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.protocol.net.Network;
import dev.sortie.internal.protocol.net.Transport;
import dev.sortie.internal.sink.ConsumerSink;
import dev.sortie.internal.sink.Detail;
import dev.sortie.pacer.Pacer;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A rehearsal ignores its hits, so nothing else would show that a stand-in had stopped working. */
class RehearsalServerTest {
  @ParameterizedTest
  @ValueSource(strings = {"http", "socks5"})
  void itGrantsTunnelsAndAnswersThroughThem(String scheme) throws IOException {
    List<Hit> hits = new ArrayList<>();
    try (RehearsalServer server =
        new RehearsalServer(Transport.named("auto"), false, Extent.FULL)) {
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

  @ParameterizedTest
  @CsvSource({
    "HTTP, '', HTTP/1.1", "HTTP, h2c, HTTP/2.0", "HTTPS, '', HTTP/1.1 HTTP/2.0",
        "HTTPS, http3, HTTP/3.0",
    "WS, '', WebSocket", "WSS, '', WebSocket", "GRPC, '', HTTP/2.0", "GRPCS, '', HTTP/2.0"
  })
  void eachProtocolsStandInsAnswerItsRequests(Scheme scheme, String option, String protos)
      throws Exception {
    Settings.Builder asked = new Settings.Builder();
    asked.h2c = option.equals("h2c");
    asked.http3 = option.equals("http3");
    Network network = new Network(asked.build());
    List<Hit> hits = new ArrayList<>();
    try (RehearsalServer server = new RehearsalServer(network.transport(), false, Extent.FULL)) {
      Settings.Builder own = new Settings.Builder();
      own.threads = 1;
      Targets targets = Targets.of(network.protocol(scheme).rehearse(server, own));
      own.rootCertificates = server.certificates();
      Settings settings = own.build();
      new Engine(
              settings,
              new Network(settings),
              Clock.SYSTEM,
              Workload.of(targets, settings),
              Schedule.of(request -> 0).limitedTo(2),
              List.of(new ConsumerSink(Detail.FIGURES, hits::add)),
              warning -> {})
          .run();
    }
    assertThat(hits).map(Hit::error).containsExactly("", "");
    assertThat(hits).map(Hit::proto).containsOnly(protos.split(" "));
  }
}
