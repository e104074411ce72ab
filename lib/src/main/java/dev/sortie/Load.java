package dev.sortie;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.option.LoadOptions;
import dev.sortie.internal.option.OptionValues;
import dev.sortie.internal.option.Options;
import dev.sortie.internal.option.RequestRate;
import dev.sortie.internal.option.Trait;
import dev.sortie.pacer.Rate;
import java.time.Duration;

/**
 * How much to send, and for how long. For scenarios, rates and limits count iterations. Immutable.
 */
public final class Load {
  private final OptionValues options;

  private Load(OptionValues options) {
    this.options = options;
  }

  /** Returns an open loop: requests go out at this rate, however slow the server is. */
  public static Load rate(Rate rate) {
    return new Load(
        OptionValues.NONE.with(LoadOptions.RATE, new RequestRate(requireNonNull(rate))));
  }

  /** Returns an open loop whose rate follows the stages, and which ends with them. */
  public static Load stages(Stage... stages) {
    return new Load(OptionValues.NONE.withAll(LoadOptions.STAGES, Stage.specs(stages)));
  }

  /** Returns a closed loop: each user begins an iteration when the last has ended. */
  public static Load users(int count) {
    if (count < 1) {
      throw new IllegalArgumentException("the users must be 1 or more, but are " + count);
    }
    return new Load(OptionValues.NONE.with(LoadOptions.USERS, count));
  }

  /** Returns a closed loop whose number of users follows the stages, and which ends with them. */
  public static Load userStages(Stage... stages) {
    return new Load(OptionValues.NONE.withAll(LoadOptions.USER_STAGES, Stage.specs(stages)));
  }

  /** Returns it with an end in time. */
  public Load lasting(Duration duration) {
    return new Load(options.with(LoadOptions.DURATION, duration));
  }

  /** Returns it with an end after so many requests or iterations. */
  public Load limit(long count) {
    if (count < 1) {
      throw new IllegalArgumentException("the limit must be 1 or more, but is " + count);
    }
    return new Load(options.with(LoadOptions.REQUESTS, count));
  }

  /**
   * Returns it with a time at its first level before it. Those hits have the stage {@code warmup},
   * and count towards neither end.
   */
  public Load afterWarmup(Duration warmup) {
    return new Load(options.with(LoadOptions.WARMUP, warmup));
  }

  /** Returns a plan's options with this load in place of their own. */
  OptionValues applyTo(OptionValues plan) {
    return plan.without(Options.with(Trait.LOAD)).overriddenBy(options);
  }
}
