package dev.sortie.internal.engine.exchange;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.internal.protocol.Failure;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** When a packed stream is ended, on a hand-moved clock, with a deadline at ten seconds. */
class UnpackingGuardTest {
  private static final long MILLI = 1_000_000;

  private long now;
  private final UnpackingGuard guard = new UnpackingGuard(() -> now, 0, at -> at >= 10_000 * MILLI);

  /** Unpacks one read in pieces of a KiB, of which each takes some time. */
  private Optional<Failure.Kind> read(int packedKib, int plainKib, long nanosEach) {
    guard.beginRead(packedKib << 10);
    Failure failure = null;
    for (int piece = 0; piece < plainKib && failure == null; piece++) {
      now += nanosEach;
      failure = guard.count(1 << 10);
    }
    guard.endRead();
    return Optional.ofNullable(failure).map(Failure::kind);
  }

  @Test
  void anOrdinaryRatioMayComeAtAnySpeed() {
    for (int i = 0; i < 200; i++) {
      assertThat(read(64, 20 * 64, 0)).isEmpty();
    }
  }

  @Test
  void anyRatioMayComeIfTheLoopHasTimeInBetween() {
    for (int i = 0; i < 90; i++) {
      assertThat(read(1, 1000, 0)).isEmpty();
      now += 100 * MILLI;
    }
  }

  @Test
  void aBurstAddsUpOverReadsAndItsOwnTimeForgivesNothing() {
    now += 5_000 * MILLI;
    assertThat(read(1, 5000, MILLI / 10)).isEmpty();
    assertThat(read(1, 5000, MILLI / 10)).contains(Failure.Kind.BAD_RESPONSE);
  }

  @Test
  void theDeadlineHoldsWithinARead() {
    now += 8_000 * MILLI;

    assertThat(read(64, 5000, MILLI)).contains(Failure.Kind.TIMEOUT);
    assertThat(now).isEqualTo((8_000 + 2048) * MILLI);
  }

  @Test
  void aStreamThatLayUnreadPastItsDeadlineIsNotTimedOutHere() {
    now += 11_000 * MILLI;

    assertThat(read(64, 1000, MILLI / 100)).isEmpty();
  }
}
