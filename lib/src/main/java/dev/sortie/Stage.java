package dev.sortie;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.sortie.internal.text.Durations;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One stretch of a {@link Load}, whose level is requests a second or a number of users. Immutable.
 */
public final class Stage {
  private final Duration length;

  /** The level as {@code -stages} writes it; null to keep the one before. */
  private final @Nullable String level;

  private final String name;

  private Stage(Duration length, @Nullable String level, String name) {
    this.length = requireNonNull(length);
    this.level = level;
    this.name = name;
  }

  /** Returns a stage that goes evenly from the level before it, or from 0, to another. */
  public static Stage rampTo(double level, Duration length) {
    return new Stage(length, plain(level), "");
  }

  /** Returns a stage that is at its level from its start. */
  public static Stage stepTo(double level, Duration length) {
    return new Stage(length, "=" + plain(level), "");
  }

  /** Returns a stage that stays at the level before it. */
  public static Stage hold(Duration length) {
    return new Stage(length, null, "");
  }

  private static String plain(double level) {
    return BigDecimal.valueOf(level)
        .setScale(6, RoundingMode.HALF_EVEN)
        .stripTrailingZeros()
        .toPlainString();
  }

  /** Returns it with the name that its hits carry, in place of its number from 1. */
  public Stage named(String stage) {
    if (stage.isBlank() || stage.contains(",")) {
      throw new IllegalArgumentException("a stage's name must not be blank or hold a comma");
    }
    return new Stage(length, level, stage);
  }

  /** Returns the stages as the items of {@code -stages}. */
  static List<String> items(Stage... stages) {
    if (stages.length == 0) {
      throw new IllegalArgumentException("there must be at least one stage");
    }
    List<String> items = new ArrayList<>();
    String level = "0";
    for (Stage stage : stages) {
      level = requireNonNullElse(stage.level, level);
      items.add(
          Durations.format(stage.length)
              + ":"
              + level
              + (stage.name.isEmpty() ? "" : ":" + stage.name));
    }
    return items;
  }
}
