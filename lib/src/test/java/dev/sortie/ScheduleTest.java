package dev.sortie;

import static dev.sortie.Attacks.builder;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.sortie.codec.Encoding;
import dev.sortie.hit.Hit;
import dev.sortie.metrics.Metrics;
import dev.sortie.pacer.Pacer;
import dev.sortie.pacer.Rate;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.Samples;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CyclicBarrier;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ScheduleTest {
  private static final Pacer THOUSAND = Pacer.constant(Rate.perSecond(1000));

  private static Instant due(Hit hit) {
    return hit.timestamp().minus(hit.lag());
  }

  @ParameterizedTest
  @MethodSource("dev.sortie.Attacks#transports")
  void sendsExactlyTheScheduleAcrossLoops(String transport) throws IOException {
    try (RawServer server = new RawServer(RawServer.OK)) {
      List<Hit> hits =
          Attacks.run(
              builder().transport(transport).threads(3),
              attacker ->
                  attacker
                      .attack(
                          Targets.of(
                              Target.get(server.url() + "a"), Target.get(server.url() + "b")),
                          Pacer.constant(Rate.perSecond(500)),
                          Duration.ZERO)
                      .limit(250));

      assertThat(hits)
          .extracting(Hit::seq)
          .containsExactlyElementsOf(LongStream.range(0, 250).boxed().toList());
      assertThat(server.requests())
          .hasSize(250)
          .allMatch(request -> request.path().equals(request.seq() % 2 == 0 ? "/a" : "/b"));
      Instant start = due(hits.get(0));
      for (Hit hit : hits) {
        assertThat(hit.succeeded()).isTrue();
        assertThat(Duration.between(start, due(hit)).toNanos())
            .isCloseTo(hit.seq() * 2_000_000, within(1L));
        assertThat(hit.queued().plus(hit.connect()).plus(hit.ttfb()))
            .isPositive()
            .isLessThanOrEqualTo(hit.latency());
      }
    }
  }

  @Test
  void aClosedLoopKeepsItsWorkersBusyAndHasNoLag() throws IOException {
    CyclicBarrier allFive = new CyclicBarrier(5);
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              allFive.await();
              peer.ok();
            })) {
      List<Hit> hits = Attacks.closedLoop(builder().threads(2), 5, 100, Target.get(server.url()));

      assertThat(hits)
          .extracting(Hit::seq)
          .containsExactlyElementsOf(LongStream.range(0, 100).boxed().toList());
      assertThat(hits).allMatch(hit -> hit.succeeded() && hit.lag().isZero());
      assertThat(server.connections()).isEqualTo(5);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void lazyTargetsAreEachSentOnceAndEndTheAttack(boolean closed) throws IOException {
    try (RawServer server = new RawServer(RawServer.OK)) {
      Targets targets =
          Targets.lazy(
              IntStream.range(0, 101).mapToObj(i -> Target.get(server.url() + i)).iterator());
      List<Hit> hits =
          Attacks.run(
              builder().threads(3),
              attacker ->
                  attacker.attack(targets, closed ? Pacer.closedLoop() : THOUSAND, Duration.ZERO));

      assertThat(hits)
          .hasSize(101)
          .allMatch(hit -> hit.succeeded() && hit.url().equals(server.url() + hit.seq()));
    }
  }

  @Test
  void aFailureOfLazyTargetsComesAfterTheHitsBeforeIt() throws IOException {
    try (RawServer server = new RawServer(RawServer.OK);
        Attacker attacker = builder().build()) {
      Targets targets =
          Targets.lazy(
              IntStream.range(0, 9)
                  .mapToObj(i -> Target.get(i < 5 ? server.url() : "nonsense"))
                  .iterator());
      List<Hit> hits = new ArrayList<>();

      assertThatThrownBy(() -> attacker.attack(targets, THOUSAND, Duration.ZERO).forEach(hits::add))
          .hasMessageContaining("nonsense");
      assertThat(hits).hasSize(5);
    }
  }

  @Test
  void stoppingDrainsAndAbortingDoesNot() throws IOException {
    try (RawServer server =
            new RawServer(
                (request, peer) -> {
                  Thread.sleep(request.path().equals("/slow") && request.seq() > 0 ? 60_000 : 200);
                  peer.ok();
                });
        Attacker attacker = builder().build()) {
      List<Hit> hits = new ArrayList<>();
      Attack stopped =
          attacker.attack(
              Targets.of(Target.get(server.url())),
              Pacer.constant(Rate.perSecond(100)),
              Duration.ofSeconds(30));
      stopped.peek(hit -> stopped.stop()).forEach(hits::add);
      assertThat(hits).allMatch(Hit::succeeded).hasSameSizeAs(server.requests());
      assertThat(stopped.outcome().ending()).isEqualTo(Outcome.Ending.STOPPED);
      assertThat(stopped.progress().hits()).isEqualTo(hits.size());
      assertThat(stopped.progress().inFlight()).isZero();

      hits.clear();
      Attack aborted =
          attacker.attack(
              Targets.of(Target.get(server.url() + "slow")),
              Pacer.constant(Rate.perSecond(100)),
              Duration.ofSeconds(30));
      aborted.peek(hit -> aborted.abort()).forEach(hits::add);
      assertThat(hits).hasSize(1);
      assertThat(aborted.outcome().ending()).isEqualTo(Outcome.Ending.ABORTED);
    }
  }

  @Test
  void aScheduleThatNoLoopCouldKeepShowsAsLagAndOpensFewConnections() throws IOException {
    try (RawServer server = new RawServer(RawServer.OK);
        Attacker attacker = builder().threads(1).build()) {
      Metrics metrics = new Metrics();
      List<String> warnings = new ArrayList<>();
      attacker
          .attack(
              Targets.of(Target.get(server.url())),
              Pacer.constant(Rate.perSecond(10_000_000)),
              Duration.ofSeconds(1))
          .onWarning(warnings::add)
          .forEach(metrics::add);

      assertThat(metrics.success()).isEqualTo(1);
      assertThat(metrics.lag().max()).isGreaterThan(Duration.ofMillis(500));
      assertThat((long) server.connections()).isLessThan(Math.max(500, metrics.requests() / 4));
      assertThat(warnings)
          .singleElement()
          .asString()
          .startsWith(10_000_000 - metrics.requests() + " of the 10000000 requests");
    }
  }

  @Test
  void hitsReachTheOutputWhileTheAttackIsQuiet() throws IOException {
    try (RawServer server = new RawServer(RawServer.OK);
        Attacker attacker = builder().build()) {
      Attack attack =
          attacker.attack(
              Targets.of(Target.get(server.url())),
              Pacer.constant(Rate.of(1, Duration.ofHours(1))),
              Duration.ZERO);
      ByteArrayOutputStream out =
          new ByteArrayOutputStream() {
            @Override
            public void flush() {
              if (toString(UTF_8).endsWith("}\n")) {
                attack.stop();
              }
            }
          };
      attack.writeTo(out, Encoding.JSON);

      assertThat(Samples.decode(out.toByteArray())).hasSize(1);
    }
  }

  @ParameterizedTest
  @EnumSource
  void severalLoopsFeedOneStreamInEveryEncoding(Encoding encoding) throws IOException {
    try (RawServer server = new RawServer(RawServer.OK);
        Attacker attacker = builder().threads(3).build()) {
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      attacker
          .attack(Targets.of(Target.get(server.url())), Pacer.closedLoop(), Duration.ZERO)
          .limit(2000)
          .writeTo(out, encoding);

      assertThat(Samples.decode(out.toByteArray()))
          .hasSize(2000)
          .allMatch(Hit::succeeded)
          .extracting(Hit::seq)
          .doesNotHaveDuplicates();
    }
  }

  @Test
  void whatAConsumerThrowsEndsTheAttackAndItsConnections() throws IOException {
    try (RawServer server = new RawServer(RawServer.OK);
        Attacker attacker = builder().build()) {
      Attack attack =
          attacker.attack(Targets.of(Target.get(server.url())), THOUSAND, Duration.ofSeconds(60));

      assertThatThrownBy(
              () ->
                  attack.forEach(
                      hit -> {
                        throw new IllegalStateException("enough");
                      }))
          .hasMessage("enough");
      while (server.openConnections() > 0) {
        Attacks.sleep(10);
      }
      assertThatThrownBy(() -> attack.forEach(hit -> {})).hasMessage("an attack runs only once");
    }
  }
}
