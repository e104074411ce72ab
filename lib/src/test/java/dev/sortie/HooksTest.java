package dev.sortie;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sortie.hit.Hit;
import dev.sortie.metrics.Metrics;
import dev.sortie.pacer.Pacer;
import dev.sortie.pacer.Rate;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

class HooksTest {
  private static List<Hit> run(Targets targets, Pacer pacer, UnaryOperator<Attack> setUp) {
    List<Hit> hits = new ArrayList<>();
    try (Attacker attacker = Attacker.builder().maxBody(0).build()) {
      setUp.apply(attacker.attack(targets, pacer, Duration.ZERO)).forEach(hits::add);
    }
    hits.sort(Comparator.comparing(Hit::seq).thenComparing(Hit::timestamp));
    return hits;
  }

  @Test
  void aFailureThatIsReadPastTheDeadlineIsATimeout() throws IOException {
    List<Hit> hits;
    try (RawServer server =
        new RawServer(
            (request, peer) -> {
              Thread.sleep(request.seq() == 0 ? 1050 : 0);
              peer.reset();
            })) {
      // The second request's hook holds the loop over the first one's deadline and its reset.
      hits =
          Attacks.run(
              Attacks.builder().threads(1).timeout(Duration.ofSeconds(1)),
              attacker ->
                  attacker
                      .attack(
                          Targets.of(Target.get(server.url())),
                          Pacer.constant(Rate.perSecond(2)),
                          Duration.ofSeconds(1))
                      .before(attempt -> Attacks.sleep(attempt.seq() * 800)));
    }

    assertThat(hits)
        .map(Hit::error)
        .containsExactly("timeout waiting for the response", "connection reset by peer");
  }

  @Test
  void hooksReplaceAbortAndRetryUpToABound() throws IOException {
    try (RawServer server =
        new RawServer(
            (request, peer) ->
                peer.respond(
                    "200 OK",
                    request.seq() == 2 || request.headers("X-Try").contains("1")
                        ? "busy"
                        : "done"))) {
      List<Hit> hits =
          run(
              Targets.of(Target.get(server.url())),
              Pacer.constant(Rate.perSecond(100)),
              attack ->
                  attack
                      .limit(3)
                      .maxAttempts(3)
                      .before(
                          attempt -> {
                            attempt.replace(
                                attempt.target().withHeader("X-Try", "" + attempt.number()));
                            if (attempt.seq() == 1) {
                              attempt.abort("skipped");
                            }
                          })
                      .after(
                          (attempt, hit) -> {
                            if (new String(hit.body(), UTF_8).equals("busy")) {
                              attempt.abort("busy");
                              attempt.retry(Duration.ofMillis(30));
                            }
                          }));
      assertThat(hits)
          .map(hit -> hit.seq() + hit.error())
          .containsExactly("0busy", "0", "1skipped", "2busy", "2busy", "2busy");
      assertThat(Duration.between(hits.get(0).timestamp(), hits.get(1).timestamp()))
          .isGreaterThan(Duration.ofMillis(30));
      assertThat(hits).allMatch(hit -> hit.body().length == 0);
      assertThat(server.requests()).hasSize(5);
    }
  }

  @Test
  void whatAHookThrowsReachesTheCaller() throws IOException {
    try (RawServer server = new RawServer(RawServer.OK)) {
      assertThatThrownBy(
              () ->
                  run(
                      Targets.of(Target.get(server.url())),
                      Pacer.closedLoop(),
                      attack ->
                          attack.after(
                              (attempt, hit) -> {
                                throw new ArithmeticException("mine");
                              })))
          .hasMessage("mine");
    }
  }

  @Test
  void targetsAndRatesCanBeFunctions() throws IOException {
    try (RawServer server = new RawServer(RawServer.OK)) {
      List<Hit> hits =
          run(
              Targets.generate(seq -> Target.get(server.url() + "?" + seq)),
              Pacer.following(seconds -> seconds < 0.2 ? 50 : 200, Duration.ofMillis(400)),
              attack -> attack);
      assertThat(hits)
          .hasSize(50)
          .allMatch(hit -> hit.succeeded() && hit.url().endsWith("?" + hit.seq()));
      assertThat(
              Duration.between(
                  hits.get(0).timestamp().minus(hits.get(0).lag()),
                  hits.get(11).timestamp().minus(hits.get(11).lag())))
          .isEqualTo(Duration.ofMillis(205));
    }
  }

  @Test
  void weightsAreExactAndEvenlySpread() throws IOException {
    try (RawServer server = new RawServer(RawServer.OK)) {
      assertThat(
              run(
                  Targets.of(
                      Target.get(server.url() + "?a").withWeight(30),
                      Target.get(server.url() + "?b").withWeight(10)),
                  Pacer.closedLoop(),
                  attack -> attack.limit(8)))
          .map(hit -> hit.url().replaceFirst(".*\\?", ""))
          .containsExactly("a", "a", "b", "a", "a", "a", "b", "a");
    }
  }

  @Test
  void theManualsTestHoldsItsP99() throws IOException {
    Metrics metrics = new Metrics();
    try (RawServer server =
            new RawServer(
                (request, peer) ->
                    peer.respond(
                        request.seq() == 7 && request.headers("X-Try").contains("1")
                            ? "503 Busy"
                            : "200 OK",
                        ""));
        Attacker attacker = Attacker.builder().build()) {
      attacker
          .attack(
              Targets.generate(seq -> Target.get(server.url() + "?item=" + seq)),
              Pacer.following(seconds -> 50 + 100 * seconds, Duration.ofSeconds(1)),
              Duration.ZERO)
          .before(
              attempt ->
                  attempt.replace(attempt.target().withHeader("X-Try", "" + attempt.number())))
          .after(
              (attempt, hit) -> {
                if (hit.code() == 503) {
                  attempt.retry(Duration.ofMillis(10));
                }
              })
          .maxAttempts(3)
          .forEach(metrics::add);
    }
    assertThat(metrics.latency().percentile(99)).isLessThan(Duration.ofSeconds(2));
    assertThat(metrics.statusCodes()).isEqualTo(Map.of(200, 100L, 503, 1L));
  }
}
