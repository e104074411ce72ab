package dev.sortie.attack;

import static java.util.Objects.requireNonNullElse;

import dev.sortie.Attack;
import dev.sortie.Attacker;
import dev.sortie.AttackerBuilder;
import dev.sortie.internal.shell.Exit;
import dev.sortie.internal.text.Printable;
import dev.sortie.pacer.Pacer;
import dev.sortie.pacer.Rate;
import dev.sortie.target.Targets;
import java.math.BigInteger;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** How much to send, and when. */
@Command(optionListHeading = "Load")
final class LoadFlags {
  private enum Pace {
    CONSTANT,
    LINEAR,
    SINE
  }

  /** A quarter turn apart. */
  private enum Offset {
    MEAN_UP,
    PEAK,
    MEAN_DOWN,
    TROUGH
  }

  @Option(
      names = "-rate",
      paramLabel = "RATE",
      description = "Requests a second, or 10/500ms; 0 for a closed loop (default 50).")
  private String rate = "50/1s";

  @Option(
      names = "-duration",
      paramLabel = "DURATION",
      description = "How long to send; 0 until interrupted (default 0).")
  private Duration duration = Duration.ZERO;

  @Option(names = "-requests", paramLabel = "N", description = "Stop after so many requests.")
  private long requests;

  @Option(
      names = "-workers",
      paramLabel = "N",
      description = "Requests in flight in a closed loop (default 10).")
  private int workers = 10;

  @Option(
      names = "-max-workers",
      paramLabel = "N",
      description =
          "The most requests in flight, which also sizes a closed loop (default 0, no limit).")
  private String maxWorkers = "0";

  @Option(
      names = "-pace",
      paramLabel = "PACE",
      description = "constant, linear or sine (default constant).")
  private Pace pace = Pace.CONSTANT;

  @Option(
      names = "-slope",
      paramLabel = "N",
      description = "linear: what the rate gains each second; may be negative.")
  private @Nullable Double slope;

  @Option(
      names = "-sine-amp",
      paramLabel = "RATE",
      description = "sine: how far the rate swings either way.")
  private @Nullable String amplitude;

  @Option(
      names = "-sine-period",
      paramLabel = "DURATION",
      description = "sine: the length of one wave.")
  private @Nullable Duration period;

  @Option(
      names = "-sine-offset",
      paramLabel = "START",
      description = "sine: mean-up, peak, mean-down or trough (default mean-up).")
  private @Nullable Offset offset;

  Pacer pacer() {
    if (slope != null && pace != Pace.LINEAR) {
      throw Exit.usage("-slope needs -pace=linear");
    } else if ((amplitude != null || period != null || offset != null) && pace != Pace.SINE) {
      throw Exit.usage("-sine-amp, -sine-period and -sine-offset need -pace=sine");
    } else if (requests < 0) {
      throw Exit.usage("-requests '" + requests + "': it must be 0 or more");
    }
    Optional<Rate> start = Exit.checking("-rate", rate, () -> Rates.parse(rate));
    if (start.isEmpty() && pace != Pace.CONSTANT) {
      throw Exit.usage(
          "-rate "
              + Printable.quote(rate)
              + " is a closed loop, which has no -pace; give a rate above 0");
    }
    return switch (pace) {
      case CONSTANT -> start.map(Pacer::constant).orElse(Pacer.closedLoop());
      case LINEAR -> linear(start.orElseThrow());
      case SINE -> sine(start.orElseThrow());
    };
  }

  private Pacer linear(Rate start) {
    Double gain = slope;
    if (gain == null) {
      throw Exit.usage("-pace=linear needs -slope");
    }
    return Exit.checking("-slope", gain, () -> Pacer.linear(start, gain));
  }

  private Pacer sine(Rate mean) {
    String swing = amplitude;
    Duration wave = period;
    if (swing == null || wave == null || wave.isZero()) {
      throw Exit.usage("-pace=sine needs -sine-amp, and a -sine-period above 0");
    }
    double radians = requireNonNullElse(offset, Offset.MEAN_UP).ordinal() * Math.PI / 2;
    return Exit.checking(
        "-sine-amp",
        swing,
        () ->
            Pacer.sine(
                mean,
                Rates.parse(swing)
                    .orElseThrow(
                        () ->
                            new IllegalArgumentException(
                                "the amplitude must be above 0 and below the rate")),
                wave,
                radians));
  }

  void apply(AttackerBuilder builder) {
    Exit.checking("-workers", workers, () -> builder.workers(workers));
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

  Duration duration() {
    return duration;
  }

  Attack attack(Attacker attacker, Targets targets, Pacer pacer) {
    Attack attack = attacker.attack(targets, pacer, duration);
    return requests > 0 ? attack.limit(requests) : attack;
  }
}
