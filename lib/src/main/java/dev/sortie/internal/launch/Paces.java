package dev.sortie.internal.launch;

import dev.sortie.internal.engine.load.Poisson;
import dev.sortie.internal.engine.load.Ramp;
import dev.sortie.internal.spec.plan.PlanOptions;
import dev.sortie.internal.text.FlagValues;
import dev.sortie.pacer.Pacer;
import dev.sortie.pacer.Rate;
import java.time.Duration;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads how a plan's rate changes over time. */
final class Paces {
  private enum Pace {
    CONSTANT,
    LINEAR,
    SINE,
    POISSON
  }

  /** A quarter turn apart. */
  private enum Offset {
    MEAN_UP,
    PEAK,
    MEAN_DOWN,
    TROUGH
  }

  private Paces() {}

  private static Pace pace(PlanOptions options) {
    return options.value("pace", text -> FlagValues.choice(Pace.class, text)).orElse(Pace.CONSTANT);
  }

  static boolean isRandom(PlanOptions options) {
    return pace(options) == Pace.POISSON;
  }

  /** Without a rate or stages it is a closed loop. */
  static Pacer read(PlanOptions options, Optional<Rate> rate, @Nullable Stages stages) {
    Pace pace = pace(options);
    // Shards must draw the same arrivals.
    long seed =
        options
            .value("seed", FlagValues::whole)
            .orElseGet(
                () -> options.text("shard").isEmpty() ? new SplittableRandom().nextLong() : 0);
    if (options.has("slope") && pace != Pace.LINEAR) {
      throw new IllegalArgumentException("-slope needs -pace=linear");
    } else if (Stream.of("sine-amp", "sine-period", "sine-offset").anyMatch(options::has)
        && pace != Pace.SINE) {
      throw new IllegalArgumentException(
          "-sine-amp, -sine-period and -sine-offset need -pace=sine");
    } else if (stages != null) {
      return staged(stages.ramp(), pace, seed);
    } else if (rate.isEmpty() && pace != Pace.CONSTANT) {
      throw new IllegalArgumentException(
          "-rate '0' is a closed loop, which has no -pace; give a rate above 0");
    }
    return switch (pace) {
      case CONSTANT -> rate.map(Pacer::constant).orElse(Pacer.closedLoop());
      case LINEAR ->
          options
              .value("slope", slope -> Pacer.linear(rate.orElseThrow(), FlagValues.number(slope)))
              .orElseThrow(() -> new IllegalArgumentException("-pace=linear needs -slope"));
      case SINE -> sine(options, rate.orElseThrow());
      case POISSON -> Pacer.poisson(rate.orElseThrow(), seed);
    };
  }

  private static Pacer staged(Ramp ramp, Pace pace, long seed) {
    if (pace == Pace.LINEAR || pace == Pace.SINE) {
      throw new IllegalArgumentException(
          "-stages set the rate themselves; of the paces only poisson goes with them");
    }
    Poisson arrivals = new Poisson(seed);
    return pace == Pace.POISSON
        ? request -> ramp.dueNanos(arrivals.timeOf(request))
        : ramp::dueNanos;
  }

  private static Pacer sine(PlanOptions options, Rate mean) {
    Duration period = Duration.ofNanos(options.nanos("sine-period"));
    double radians =
        options
                .value("sine-offset", text -> FlagValues.choice(Offset.class, text))
                .orElse(Offset.MEAN_UP)
                .ordinal()
            * Math.PI
            / 2;
    if (period.isZero()) {
      throw new IllegalArgumentException("-pace=sine needs a -sine-period above 0");
    }
    // A wave without an amplitude is a constant rate, as in Vegeta.
    return options
        .value(
            "sine-amp",
            swing -> {
              if (swing.strip().equalsIgnoreCase("infinity")) {
                throw new IllegalArgumentException("the amplitude must be below the rate");
              }
              return Rates.parse(swing)
                  .map(amplitude -> Pacer.sine(mean, amplitude, period, radians));
            })
        .flatMap(wave -> wave)
        .orElse(Pacer.constant(mean));
  }
}
