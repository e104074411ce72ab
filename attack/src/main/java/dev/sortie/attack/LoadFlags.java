package dev.sortie.attack;

import static java.util.Objects.requireNonNullElse;

import dev.sortie.AttackerBuilder;
import dev.sortie.command.Exit;
import dev.sortie.pacer.Rate;
import java.math.BigInteger;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** How much to send, and for how long. */
@Command(optionListHeading = "Load")
final class LoadFlags {
  private static final String USUAL_RATE = "50";

  @Option(
      names = "-rate",
      order = 1,
      paramLabel = "RATE",
      description = "Requests a second, or 10/500ms; 0 for a closed loop (default 50).")
  private @Nullable String rate;

  @Option(
      names = "-duration",
      order = 2,
      paramLabel = "DURATION",
      description = "How long to send; 0 until interrupted (default 0).")
  private Duration duration = Duration.ZERO;

  @Option(
      names = "-requests",
      paramLabel = "N",
      description = "Stop after so many requests, or iterations of a plan.")
  private long requests;

  @Option(
      names = "-warmup",
      paramLabel = "DURATION",
      description =
          "First send for so long at the starting level, as a stage that reports leave out.")
  private Duration warmup = Duration.ZERO;

  @Option(
      names = "-workers",
      paramLabel = "N",
      description = "Requests in flight at -rate=0 (default 10).")
  private @Nullable Integer workers;

  @Option(
      names = "-max-workers",
      paramLabel = "N",
      description = "The most requests in flight, which also sizes -rate=0 (default 0, no limit).")
  private String maxWorkers = "0";

  Load load(ShapeFlags shape, UserFlags users, long seed) {
    if (requests < 0) {
      throw Exit.usage("-requests '" + requests + "': it must be 0 or more");
    }
    Stages userStages = users.stages();
    boolean hasUsers = users.count() > 0 || userStages != null;
    if (hasUsers && workers != null) {
      throw Exit.usage("-workers sizes a closed loop without users; give one or the other");
    }
    String given = requireNonNullElse(rate, hasUsers || shape.stages(0) != null ? "0" : USUAL_RATE);
    Optional<Rate> start = Exit.checking("-rate", given, () -> Rates.parse(given));
    double perSecond = Rates.perSecond(given);
    Stages stages = shape.stages(perSecond);
    Load load =
        new Load(
            shape.pacer(start, stages, seed),
            stages,
            perSecond,
            warmup.toNanos(),
            duration.toNanos());
    if (hasUsers) {
      load.closeWith(users.count(), userStages);
    }
    if (requests > 0) {
      load.stopAfter(requests);
    }
    return load;
  }

  void apply(AttackerBuilder builder) {
    Integer first = workers;
    if (first != null) {
      Exit.checking("-workers", first, () -> builder.workers(first));
    }
    // Vegeta's default, which scripts may spell out, is the largest unsigned 64-bit number.
    Exit.checking(
        "-max-workers",
        maxWorkers,
        () -> {
          if (!maxWorkers.matches("\\d+")) {
            throw new IllegalArgumentException("expected a whole number, or 0 for no limit");
          }
          BigInteger count = new BigInteger(maxWorkers);
          return builder.maxWorkers(count.bitLength() > 31 ? 0 : count.intValue());
        });
  }
}
