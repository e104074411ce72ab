package dev.sortie;

import static dev.sortie.Attacks.builder;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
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
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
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
                  attacker.attack(
                      Targets.of(Target.get(server.url() + "a"), Target.get(server.url() + "b")),
                      Pacer.constant(Rate.perSecond(500)),
                      Duration.ofMillis(500)));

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

  @ParameterizedTest
  @ValueSource(ints = {0, 2})
  void aStalledServerShowsInEveryRequestThatWasDue(int maxWorkers) throws IOException {
    AtomicReference<Instant> stallEnds = new AtomicReference<>(Instant.now());
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              if (request.seq() == 100) {
                stallEnds.set(Instant.now().plusSeconds(1));
              }
              NANOSECONDS.sleep(Duration.between(Instant.now(), stallEnds.get()).toNanos());
              peer.ok();
            })) {
      List<Hit> hits =
          Attacks.paced(builder().maxWorkers(maxWorkers), 200, 3000, Target.get(server.url()));

      assertThat(hits).hasSize(600).allMatch(Hit::succeeded);
      // The margins are for the two clocks, which are anchored apart.
      Instant from = stallEnds.get().minusMillis(950);
      Instant to = stallEnds.get().minusMillis(50);
      assertThat(hits)
          .filteredOn(hit -> due(hit).isAfter(from) && due(hit).isBefore(to))
          .hasSizeBetween(179, 180)
          .allMatch(hit -> hit.timestamp().plus(hit.latency()).isAfter(to));
      assertThat(hits.subList(0, 300)).allMatch(hit -> hit.lag().toMillis() < 500);
      assertThat(hits.stream().filter(hit -> hit.latency().toMillis() > 100).count())
          .isBetween(170L, 230L);
      assertThat(hits.get(120).queued().toMillis() > 500).isEqualTo(maxWorkers > 0);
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
      assertThat(hits)
          .allMatch(Hit::succeeded)
          .hasSameSizeAs(server.requests())
          .hasSizeBetween(15, 500);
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
    }
  }

  @Test
  void aSlowReaderShowsAsLagAndLosesNoHit() throws IOException {
    String body = "x".repeat(60_000);
    try (RawServer server = new RawServer((request, peer) -> peer.respond("200 OK", body))) {
      AtomicBoolean first = new AtomicBoolean(true);
      List<Hit> hits =
          Attacks.run(
              builder(),
              attacker ->
                  attacker
                      .attack(
                          Targets.of(Target.get(server.url())),
                          Pacer.constant(Rate.perSecond(500)),
                          Duration.ZERO)
                      .limit(1000)
                      .peek(hit -> Attacks.sleep(first.getAndSet(false) ? 2500 : 0)));

      assertThat(hits)
          .hasSize(1000)
          .allMatch(Hit::succeeded)
          .anyMatch(hit -> hit.lag().toMillis() > 1500)
          .allMatch(hit -> hit.latency().toMillis() < 1000);
    }
  }

  @Test
  void aStalledLoopShowsAsLagAndAShortfallIsCounted() throws IOException {
    try (RawServer server = new RawServer(RawServer.OK)) {
      AtomicBoolean once = new AtomicBoolean(true);
      // The pacer runs on the loop, so sleeping in it stalls the loop past the end of the attack.
      Pacer stalling =
          request -> {
            Attacks.sleep(request == 50 && once.getAndSet(false) ? 1500 : 0);
            return request * 10_000_000L < 0 || request > 1_000_000
                ? Pacer.NEVER
                : request * 10_000_000L;
          };
      List<String> warnings = new ArrayList<>();
      List<Hit> hits =
          Attacks.run(
              builder().threads(1),
              attacker ->
                  attacker
                      .attack(Targets.of(Target.get(server.url())), stalling, Duration.ofSeconds(1))
                      .onWarning(warnings::add));

      assertThat(hits).hasSizeBetween(50, 51);
      assertThat(warnings)
          .singleElement()
          .asString()
          .startsWith(
              100
                  - hits.size()
                  + " of the 100 requests that were due were not sent: the generator could not keep up");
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
