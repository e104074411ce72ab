package dev.sortie.testing;

import dev.sortie.hit.Hit;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** A simulated server of one queue, with random arrivals and random service times. */
public final class SingleQueue {
  private static final double SERVICE_NANOS = 2e6;

  private SingleQueue() {}

  /**
   * Returns the hits of one run.
   *
   * @param busy the share of the time in which the server works
   * @param slower what every latency is multiplied by
   */
  public static List<Hit> run(int hits, double busy, double slower, SplittableRandom random) {
    List<Hit> run = new ArrayList<>();
    Instant start = Instant.ofEpochSecond(1_800_000_000, random.nextInt(1_000_000_000));
    double arrival = 0;
    double free = 0;
    for (int seq = 0; seq < hits; seq++) {
      arrival -= Math.log(1 - random.nextDouble()) * SERVICE_NANOS / busy;
      free = Math.max(free, arrival) - Math.log(1 - random.nextDouble()) * SERVICE_NANOS;
      run.add(
          Hit.builder()
              .seq(seq)
              .code(200)
              .timestamp(start.plusNanos((long) arrival))
              .latency(Duration.ofNanos((long) (slower * (free - arrival))))
              .build());
    }
    return run;
  }
}
