package dev.sortie.report;

import dev.sortie.internal.Limits;
import dev.sortie.internal.check.CheckContext;
import dev.sortie.internal.check.JsonField;
import dev.sortie.internal.figure.Counts;
import dev.sortie.internal.figure.DurationStats;
import dev.sortie.internal.figure.Quantity;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The values that a JSON field has in the bodies. */
final class FieldTally {
  private static final int LONGEST_VALUE = 200;

  /** Past so many distinct numbers they are kept to four digits, which is within 0.05%. */
  private static final int MOST_EXACT = 10_000;

  private static final MathContext FOUR_DIGITS = new MathContext(4);

  final JsonField field;
  final Counts values = new Counts(Limits.DISTINCT);
  long found;
  long absent;
  long notWhole;
  private final DoubleSummaryStatistics statistics = new DoubleSummaryStatistics();
  private NavigableMap<Double, Long> numbers = new TreeMap<>();
  private boolean rounded;

  /**
   * Numbers near this keep four digits of their distance from it, so that ids and times stay apart.
   */
  private double origin;

  FieldTally(JsonField field) {
    this.field = field;
  }

  void add(CheckContext hit) {
    if (!hit.isWhole()) {
      notWhole++;
      return;
    }
    List<@Nullable Object> matches = field.find(hit);
    absent += matches.isEmpty() ? 1 : 0;
    for (Object match : matches) {
      found++;
      String text = JsonField.text(match);
      values.add(
          text.length() > LONGEST_VALUE ? text.substring(0, LONGEST_VALUE) + "..." : text, 1);
      if (match instanceof Number number && Math.abs(number.doubleValue()) < 1e100) {
        add(number.doubleValue());
      }
    }
  }

  private void add(double number) {
    statistics.accept(number);
    numbers.merge(rounded ? round(number) : number, 1L, Long::sum);
    if (!rounded && numbers.size() > MOST_EXACT) {
      rounded = true;
      origin = numbers.firstKey();
      NavigableMap<Double, Long> exact = numbers;
      numbers = new TreeMap<>();
      exact.forEach((value, count) -> numbers.merge(round(value), count, Long::sum));
    }
  }

  private double round(double number) {
    return Math.abs(number - origin) < Math.abs(number)
        ? origin + fourDigits(number - origin)
        : fourDigits(number);
  }

  private static double fourDigits(double number) {
    return Math.abs(number) < 1e-30 ? 0 : new BigDecimal(number, FOUR_DIGITS).doubleValue();
  }

  /** Whether the values are better shown one by one: some are no numbers, or they are few. */
  boolean isCategorical() {
    return statistics.getCount() + values.asMap().getOrDefault("null", 0L) < found
        || values.asMap().size() <= 20;
  }

  /** Count, minimum, mean, percentiles and maximum of those that are numbers; empty if none is. */
  Map<String, Double> distribution(double[] percents) {
    Map<String, Double> figures = new LinkedHashMap<>();
    if (statistics.getCount() > 0) {
      figures.put("count", (double) statistics.getCount());
      figures.put("min", statistics.getMin());
      figures.put("mean", statistics.getAverage());
      for (double percent : percents) {
        figures.put("p" + Quantity.plain(percent), percentile(percent));
      }
      figures.put("max", statistics.getMax());
    }
    return figures;
  }

  private double percentile(double percent) {
    long left = DurationStats.rank(percent, statistics.getCount());
    for (Map.Entry<Double, Long> number : numbers.entrySet()) {
      left -= number.getValue();
      if (left <= 0) {
        return Math.max(statistics.getMin(), Math.min(statistics.getMax(), number.getKey()));
      }
    }
    return statistics.getMax();
  }
}
