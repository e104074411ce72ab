package dev.sortie.plot;

import java.util.ArrayList;
import java.util.List;

/**
 * Largest-Triangle-Three-Buckets (Steinarsson, 2013): keeps the first and last point, and from each
 * bucket between them the one that makes the largest triangle with its neighbours. Here the slowest
 * point also always wins its bucket.
 */
final class Lttb {
  static final int FEWEST = 3;

  private Lttb() {}

  /** Each point that is kept also stands for the hits of those dropped before it. */
  static List<Point> downsample(List<Point> points, int threshold) {
    int size = points.size();
    if (size <= threshold) {
      return points;
    }
    int slowest = 0;
    for (int i = 1; i < size; i++) {
      slowest = points.get(i).latencyNanos() > points.get(slowest).latencyNanos() ? i : slowest;
    }
    List<Point> kept = new ArrayList<>(List.of(points.get(0)));
    int previous = 0;
    for (int bucket = 0; bucket < threshold - 2; bucket++) {
      int from = bound(bucket, size, threshold);
      int to = bound(bucket + 1, size, threshold);
      int chosen =
          slowest >= from && slowest < to
              ? slowest
              : largestTriangle(
                  points,
                  points.get(previous),
                  from,
                  to,
                  Math.min(size, bound(bucket + 2, size, threshold)));
      kept.add(standingFor(points.subList(previous + 1, chosen + 1)));
      previous = chosen;
    }
    kept.add(standingFor(points.subList(previous + 1, size)));
    return kept;
  }

  private static int bound(int bucket, int size, int threshold) {
    return 1 + (int) ((long) bucket * (size - 2) / (threshold - 2));
  }

  private static int largestTriangle(List<Point> points, Point left, int from, int to, int nextTo) {
    // Relative to the left corner, since Unix nanoseconds have more digits than a double.
    double rightX = 0;
    double rightY = 0;
    for (Point next : points.subList(to, nextTo)) {
      rightX += (double) (next.atNanos() - left.atNanos());
      rightY += (double) (next.latencyNanos() - left.latencyNanos());
    }
    int best = from;
    double bestArea = -1;
    for (int i = from; i < to; i++) {
      Point point = points.get(i);
      double area =
          Math.abs(
              rightX * (double) (point.latencyNanos() - left.latencyNanos())
                  - rightY * (double) (point.atNanos() - left.atNanos()));
      if (area > bestArea) {
        best = i;
        bestArea = area;
      }
    }
    return best;
  }

  private static Point standingFor(List<Point> run) {
    Point last = run.get(run.size() - 1);
    return new Point(
        last.atNanos(),
        last.latencyNanos(),
        run.stream().mapToLong(Point::hits).sum(),
        run.stream().mapToDouble(Point::sumNanos).sum());
  }
}
