package dev.sortie;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.Hit;
import dev.sortie.target.Target;
import dev.sortie.testing.Http2Server;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.Http2Error;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** HTTP/2 servers that do not take every request, or answer before they have it all. */
class RefusalsTest {
  private static List<Hit> post(Http2Server server, int workers, int requests) {
    return Attacks.closedLoop(
        Attacks.builder().h2c(true),
        workers,
        requests,
        Target.of("POST", server.url()).withBody(new byte[1]));
  }

  @Test
  void theErrorNamesTheCodeOfAGoAway() throws Exception {
    try (Http2Server server =
        new Http2Server(false, 100, exchange -> exchange.goAway(0, Http2Error.ENHANCE_YOUR_CALM))) {
      Hit hit = post(server, 1, 1).get(0);

      assertThat(hit.error())
          .isEqualTo("the server refused the request 7 times: GOAWAY with ENHANCE_YOUR_CALM");
      assertThat(server.requests()).hasSize(1 + hit.resends());
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void aStreamLimitThatIsNotAdvertisedCausesNoErrors(int limit) throws Exception {
    Map<Object, Integer> open = new HashMap<>();
    try (Http2Server server =
        new Http2Server(
            false,
            1000,
            exchange -> {
              if (open.getOrDefault(exchange.context(), 0) == limit) {
                exchange.reset(Http2Error.REFUSED_STREAM);
                return;
              }
              open.merge(exchange.context(), 1, Integer::sum);
              Runnable answer =
                  () -> {
                    open.merge(exchange.context(), -1, Integer::sum);
                    exchange.ok();
                  };
              exchange.context().executor().schedule(answer, 20, MILLISECONDS);
            })) {
      List<Hit> hits = post(server, 60, 300);

      assertThat(hits).hasSize(300).allMatch(Hit::succeeded);
      assertThat(server.requests()).hasSize(300 + hits.stream().mapToInt(Hit::resends).sum());
    }
  }

  @Test
  void aServerThatTakesTwoRequestsOnEachConnectionCausesNoErrors() throws Exception {
    try (Http2Server server =
        new Http2Server(
            false,
            100,
            exchange -> {
              if (exchange.turn() == 1) {
                exchange.goAway(Http2Error.NO_ERROR);
              }
              if (exchange.turn() < 2) {
                exchange.ok();
              }
            })) {
      assertThat(post(server, 40, 80)).hasSize(80).allMatch(Hit::succeeded);
    }
  }

  @ParameterizedTest
  @CsvSource({"200, true", "413, false"})
  void anEarlyAnswerEndsAnUploadOnlyIfItDeclines(String status, boolean whole) throws Exception {
    try (Http2Server server =
        new Http2Server(
            false,
            100,
            exchange -> exchange.head(new DefaultHttp2Headers().status(status), true))) {
      Target upload = Target.of("POST", server.url() + "early").withBody(new byte[8 << 20]);

      Hit hit = Attacks.inTurn(Attacks.builder().h2c(true), upload).get(0);

      assertThat(hit.code()).asString().isEqualTo(status);
      assertThat(hit.bytesOut() == 8 << 20).isEqualTo(whole);
    }
  }
}
