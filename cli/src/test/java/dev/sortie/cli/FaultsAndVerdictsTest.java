package dev.sortie.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.command.testing.Runs;
import dev.sortie.hit.Hit;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.Samples;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Under a random mix of faults, each request has exactly one hit, and no gate passes a run that
 * fell short.
 */
@Execution(CONCURRENT)
class FaultsAndVerdictsTest {
  private static final int PLANNED = 200;

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6})
  void eachRequestHasOneHitAndAShortRunFails(long seed) throws Exception {
    SplittableRandom random = new SplittableRandom(seed);
    int[] faults = random.ints(PLANNED, 0, 16).toArray();
    int stopAt = seed % 3 == 0 ? PLANNED : random.nextInt(10, 120);
    int refuseFrom = random.nextInt(stopAt / 2, PLANNED);
    FakeShell attack = FakeShell.given("");
    List<Long> received = new CopyOnWriteArrayList<>();
    CountDownLatch refusing = new CountDownLatch(1);
    RawServer server =
        new RawServer(
            "127.0.0.1",
            RawServer.freePort(),
            (request, peer) -> {
              received.add(request.seq());
              if (request.seq() == stopAt) {
                attack.interrupt(1);
              }
              if (request.seq() == refuseFrom) {
                refusing.countDown();
              }
              switch (faults[(int) request.seq()]) {
                case 0 -> peer.reset();
                case 1 -> peer.stall();
                case 2 -> {
                  peer.write("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\no");
                  Thread.sleep(100);
                  peer.write("k");
                }
                default -> peer.ok();
              }
            });
    CompletableFuture<FakeShell> done =
        attack.start(
            "attack",
            "-method=POST",
            "-timeout=300ms",
            "-requests=" + PLANNED,
            seed % 2 == 0 ? "-rate=400" : "-users=8",
            server.url());
    try (server) {
      FakeShell.await(() -> done.isDone() || refusing.getCount() == 0);
    }
    List<Hit> hits = Samples.decode(done.get().out.toByteArray());

    assertThat(attack.code).isZero();
    assertThat(received).doesNotHaveDuplicates();
    assertThat(hits).map(Hit::seq).doesNotHaveDuplicates().containsAll(received);
    if (seed % 2 == 1 || hits.size() == PLANNED) {
      assertThat(hits).allMatch(hit -> hit.seq() < hits.size());
    }
    String summary = Runs.given(hits).run("report", "-type=summary").text();
    for (FakeShell report : List.of(Runs.given(hits), FakeShell.given(summary))) {
      assertThat(report.run("report", "-threshold=requests>0").code)
          .as("%d hits", hits.size())
          .isEqualTo(hits.size() < 0.99 * PLANNED ? 3 : 0);
    }
    // A kill leaves the start of the stream.
    assertThat(
            Runs.given(hits.subList(0, 1 + random.nextInt(hits.size() / 2)))
                .run("report", "-threshold=requests>0")
                .code)
        .isEqualTo(3);
  }
}
