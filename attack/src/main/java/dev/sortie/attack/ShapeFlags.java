package dev.sortie.attack;

import static java.util.Objects.requireNonNullElse;

import dev.sortie.command.Exit;
import dev.sortie.internal.load.Poisson;
import dev.sortie.internal.load.Ramp;
import dev.sortie.pacer.Pacer;
import dev.sortie.pacer.Rate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** How the rate changes over time. */
@Command(optionListHeading = "The shape of the load")
final class ShapeFlags {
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

  @Option(
      names = "-stages",
      paramLabel = "STAGE",
      split = ",",
      description =
          "Ramp to each rate, as in 30s:200,2m:200,30s:0; 1m:=500 is a step, and 1m:500:peak has a name.")
  private List<String> stages = new ArrayList<>();

  @Option(
      names = "-pace",
      paramLabel = "PACE",
      description = "constant, linear, sine or poisson (default constant).")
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

  boolean isRandom() {
    return pace == Pace.POISSON;
  }

  /** Returns null if there are none. They start from a rate, or from zero. */
  @Nullable Stages stages(double startPerSecond) {
    List<String> items = stages.stream().filter(item -> !item.isBlank()).toList();
    return items.isEmpty()
        ? null
        : Stages.parse(
            "-stages",
            items,
            startPerSecond,
            text -> {
              if (text.equalsIgnoreCase("infinity")) {
                throw new IllegalArgumentException(
                    "a stage needs a rate; for a closed loop use -user-stages");
              }
              return Rates.perSecond(text);
            });
  }

  /** Without a rate or stages it is a closed loop. */
  Pacer pacer(Optional<Rate> rate, @Nullable Stages staged, long seed) {
    if (slope != null && pace != Pace.LINEAR) {
      throw Exit.usage("-slope needs -pace=linear");
    } else if ((amplitude != null || period != null || offset != null) && pace != Pace.SINE) {
      throw Exit.usage("-sine-amp, -sine-period and -sine-offset need -pace=sine");
    } else if (staged != null) {
      return staged(staged.ramp(), seed);
    } else if (rate.isEmpty() && pace != Pace.CONSTANT) {
      throw Exit.usage("-rate '0' is a closed loop, which has no -pace; give a rate above 0");
    }
    return switch (pace) {
      case CONSTANT -> rate.map(Pacer::constant).orElse(Pacer.closedLoop());
      case LINEAR -> linear(rate.orElseThrow());
      case SINE -> sine(rate.orElseThrow());
      case POISSON -> Pacer.poisson(rate.orElseThrow(), seed);
    };
  }

  private Pacer staged(Ramp ramp, long seed) {
    if (pace == Pace.LINEAR || pace == Pace.SINE) {
      throw Exit.usage("-stages set the rate themselves; of the paces only poisson goes with them");
    }
    Poisson arrivals = new Poisson(seed);
    return pace == Pace.POISSON
        ? request -> ramp.dueNanos(arrivals.timeOf(request))
        : ramp::dueNanos;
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
}
