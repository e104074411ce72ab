package dev.sortie.internal.engine;

import static dev.sortie.internal.engine.Simulation.MILLI;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.Hit;
import dev.sortie.internal.protocol.Refusal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Refused requests, on the simulated clock. */
class ResendTest {
  private static final Refusal REFUSED = new Refusal("REFUSED_STREAM", true, false);

  private final Simulation simulation = new Simulation();
  private final List<Long> arrivals = new ArrayList<>();

  private Hit afterRefusals(int count, Refusal refusal) {
    simulation.refusals.addAll(Collections.nCopies(count, refusal));
    simulation.server =
        (seq, now) -> {
          arrivals.add(now / MILLI);
          return now + MILLI;
        };
    return simulation.run("rate=1 requests=1").get(0);
  }

  @Test
  void theFirstResendIsAtOnceAndThePausesDoubleUntilTheRequestFails() {
    Hit hit = afterRefusals(100, REFUSED);

    assertThat(arrivals).containsExactly(0L, 1L, 27L, 78L, 179L, 380L, 781L);
    assertThat(hit.error()).isEqualTo("the server refused the request 7 times: REFUSED_STREAM");
    assertThat(hit.resends()).isEqualTo(6);
    assertThat(simulation.warnings).singleElement().asString().contains("resends");
  }

  @Test
  void aHitThatSucceedsInTheEndCountsItsResendsAndItsPauses() {
    Hit hit = afterRefusals(5, REFUSED);

    assertThat(hit.succeeded()).isTrue();
    assertThat(hit.resends()).isEqualTo(5);
    assertThat(hit.latency().toMillis()).isEqualTo(381);
    assertThat(hit.queued().toMillis()).isEqualTo(375);
  }

  @Test
  void aGracefulCloseIsNoReasonToPauseOrGiveUp() {
    Hit hit = afterRefusals(20, new Refusal("GOAWAY", true, true));

    assertThat(hit.succeeded()).isTrue();
    assertThat(hit.resends()).isEqualTo(20);
    assertThat(hit.latency().toMillis()).isEqualTo(21);
  }

  @Test
  void aRequestThatNeverWentOutIsNoResend() {
    assertThat(afterRefusals(2, new Refusal("GOAWAY", false, false)).resends()).isZero();
  }

  @Test
  void theTimeoutEndsAPause() {
    simulation.settings.timeoutNanos = 100 * MILLI;

    Hit hit = afterRefusals(100, REFUSED);

    assertThat(hit.error()).isEqualTo("timeout waiting to resend after REFUSED_STREAM");
    assertThat(hit.resends()).isEqualTo(arrivals.size() - 1).isEqualTo(3);
  }
}
