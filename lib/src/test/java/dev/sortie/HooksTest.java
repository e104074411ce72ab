package dev.sortie;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sortie.hit.Hit;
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
import java.util.Set;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HooksTest {
  private static List<Hit> run(Targets targets, Pacer pacer, UnaryOperator<Attack> setUp) {
    List<Hit> hits = new ArrayList<>();
    try (Attacker attacker = Attacker.builder().maxBody(0).build()) {
      setUp.apply(attacker.attack(targets, pacer, Duration.ZERO)).forEach(hits::add);
    }
    hits.sort(Comparator.comparing(Hit::seq).thenComparing(Hit::timestamp));
    return hits;
  }

  @SuppressWarnings("unchecked")
  private static <T extends Throwable> void throwUndeclared(Throwable thrown) throws T {
    throw (T) thrown;
  }

  @ParameterizedTest
  @ValueSource(strings = {"before", "after", "generate"})
  void aCheckedExceptionEndsTheAttackAfterEveryCompleteHit(String where) throws IOException {
    IOException thrown = new IOException("mine");
    Set<Long> judged = ConcurrentHashMap.newKeySet();
    List<Hit> hits = new ArrayList<>();
    BiConsumer<String, Long> mayThrow =
        (place, seq) -> {
          if (place.equals(where) && seq == 40) {
            throwUndeclared(thrown);
          }
        };
    try (RawServer server = new RawServer(RawServer.OK);
        Attacker attacker = Attacks.builder().threads(2).build()) {
      Attack attack =
          attacker
              .attack(
                  Targets.generate(
                      seq -> {
                        mayThrow.accept("generate", seq);
                        return Target.get(server.url());
                      }),
                  Pacer.closedLoop(),
                  Duration.ZERO)
              .before(attempt -> mayThrow.accept("before", attempt.seq()))
              .after(
                  (attempt, hit) -> {
                    mayThrow.accept("after", attempt.seq());
                    judged.add(hit.seq());
                  });
      assertThatThrownBy(() -> attack.forEach(hits::add))
          .isInstanceOf(CompletionException.class)
          .cause()
          .isSameAs(thrown);
      assertThat(hits).isNotEmpty().map(Hit::seq).containsExactlyInAnyOrderElementsOf(judged);
    }
  }

  @Test
  void progressCountsTheHitsThatFailWhenTheyAreUnpacked() throws IOException {
    try (RawServer server =
            new RawServer(
                (request, peer) -> peer.respond("200 OK", "not gzip", "Content-Encoding: gzip"));
        Attacker attacker = Attacks.builder().build()) {
      Attack attack =
          attacker.attack(Targets.of(Target.get(server.url())), Load.users(2).limit(20));
      attack.forEach(
          hit -> assertThat(hit.error()).isEqualTo("the response body is not valid gzip"));
      assertThat(attack.progress().failures()).isEqualTo(20);
    }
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
}
