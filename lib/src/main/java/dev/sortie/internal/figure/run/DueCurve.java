package dev.sortie.internal.figure.run;

import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.LongUnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** How many requests are due by each time of a run, as straight lines between a few points. */
public final class DueCurve {
  private static final int MOST_POINTS = 48;

  /** From nanoseconds since the start to the requests due before then. */
  private final NavigableMap<Long, Long> points = new TreeMap<>(Map.of(0L, 0L));

  private DueCurve() {}

  /** Fits a curve to a schedule, by adding the point where it is furthest off until it is close. */
  public static DueCurve fit(LongUnaryOperator dueBefore, long lengthNanos) {
    int samples = 240;
    long[] times = new long[samples];
    long[] counts = new long[samples];
    for (int i = 0; i < samples; i++) {
      times[i] = lengthNanos - lengthNanos / samples * i;
      counts[i] = dueBefore.applyAsLong(times[i]);
    }
    DueCurve curve = new DueCurve();
    curve.points.put(times[0], counts[0]);
    while (curve.points.size() < MOST_POINTS) {
      int worst = 0;
      double furthest = Math.max(2, (double) counts[0] / 1000);
      for (int i = 1; i < samples; i++) {
        double off = Math.abs(curve.dueBy(times[i]) - (double) counts[i]);
        if (off > furthest) {
          worst = i;
          furthest = off;
        }
      }
      if (worst == 0) {
        break;
      }
      curve.points.put(times[worst], counts[worst]);
    }
    return curve;
  }

  /** Reads what {@link #toString} writes; null if the text holds no point. */
  static @Nullable DueCurve parse(String text) {
    DueCurve curve = new DueCurve();
    Pattern.compile("(\\d{1,12}):(\\d{1,18})")
        .matcher(text)
        .results()
        .limit(MOST_POINTS)
        .forEach(
            point ->
                curve.points.put(
                    Long.parseLong(point.group(1)) * 1_000_000, Long.parseLong(point.group(2))));
    return curve.points.size() > 1 ? curve : null;
  }

  double dueBy(long nanos) {
    Map.Entry<Long, Long> before = points.floorEntry(nanos);
    Map.Entry<Long, Long> after = points.higherEntry(nanos);
    if (before == null || after == null) {
      return before == null ? 0 : (double) before.getValue();
    }
    double part = (double) (nanos - before.getKey()) / (double) (after.getKey() - before.getKey());
    return (double) before.getValue() + part * (double) (after.getValue() - before.getValue());
  }

  /** Writes {@code MILLISECONDS:COUNT} for each point after the start. */
  @Override
  public String toString() {
    return points.tailMap(1L).entrySet().stream()
        .map(point -> (point.getKey() + 999_999) / 1_000_000 + ":" + point.getValue())
        .collect(Collectors.joining(" "));
  }
}
