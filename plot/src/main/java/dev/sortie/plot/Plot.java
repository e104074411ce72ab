package dev.sortie.plot;

import dev.sortie.hit.Hit;
import dev.sortie.internal.Limits;
import dev.sortie.internal.codec.Timestamps;
import dev.sortie.internal.shell.HitSink;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Sorts hits into an OK and an ERROR series for each attack. */
final class Plot implements HitSink {
  /** The slots of all series together, each of about 130 bytes. */
  private static final int SLOTS = 400_000;

  /** The chart holds a cell for every series at every point of any series. */
  private static final int CELLS = 16_000_000;

  /**
   * A series ready to draw.
   *
   * @param startNanos the first timestamp of its attack, from which the time axis counts
   */
  record Line(String attack, boolean ok, long startNanos, List<Point> points) {}

  private static final class Attack {
    final Series ok = new Series();
    final Series error = new Series();
    long startNanos = Long.MAX_VALUE;
  }

  private final int threshold;
  private final Map<String, Attack> attacks = new TreeMap<>();
  private int slotsEach;
  private long undated;

  Plot(int threshold) {
    this.threshold = threshold == 0 ? SLOTS : threshold;
  }

  @Override
  public void add(Hit hit) {
    long at = Timestamps.unixNanos(hit.timestamp());
    if (at == 0) {
      undated++;
      return;
    }
    Attack attack = attacks.get(hit.attack());
    if (attack == null) {
      attack =
          attacks.computeIfAbsent(
              attacks.size() < Limits.DISTINCT ? hit.attack() : Limits.OTHER, name -> new Attack());
      shareSlots();
    }
    attack.startNanos = Math.min(attack.startNanos, at);
    (hit.succeeded() ? attack.ok : attack.error).add(at, hit.latency().toNanos(), slotsEach);
  }

  /** Four slots to a point leave the choice of points to the triangles. */
  private void shareSlots() {
    int share = (int) Math.min(Math.max(1024, 4L * threshold), SLOTS / (2 * attacks.size()));
    if (share != slotsEach) {
      slotsEach = share;
      for (Attack attack : attacks.values()) {
        attack.ok.fit(share);
        attack.error.fit(share);
      }
    }
  }

  long undated() {
    return undated;
  }

  List<Line> lines() {
    List<Line> whole = new ArrayList<>();
    attacks.forEach(
        (name, attack) -> {
          whole.add(new Line(name, true, attack.startNanos, attack.ok.points()));
          whole.add(new Line(name, false, attack.startNanos, attack.error.points()));
        });
    whole.removeIf(line -> line.points().isEmpty());
    int most =
        Math.max(
            Lttb.FEWEST, Math.min(threshold, CELLS / Math.max(1, whole.size() * whole.size())));
    return whole.stream()
        .map(
            line ->
                new Line(
                    line.attack(),
                    line.ok(),
                    line.startNanos(),
                    Lttb.downsample(line.points(), most)))
        .toList();
  }
}
