package dev.sortie.attack;

import dev.sortie.hit.Hit;
import dev.sortie.internal.codec.Timestamps;
import dev.sortie.internal.rule.Threshold;
import dev.sortie.internal.rule.Unit;
import dev.sortie.internal.summary.Needs;
import dev.sortie.internal.summary.Summary;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Looks for a reason to stop in the hits that ended lately. It runs beside the loops, not on them.
 */
final class Watch {
  private static final int SLICES = 10;

  /** Until a whole window has passed, fewer hits than this say too little. */
  private static final int FEWEST_HITS = 50;

  private record Slice(long index, Summary summary) {}

  private final List<Threshold> rules;
  private final BitSet codes;
  private final Duration window;
  private final Needs needs = new Needs();
  private final Deque<Slice> slices = new ArrayDeque<>();
  private long firstIndex = -1;
  private @Nullable String reason;

  Watch(List<Threshold> rules, BitSet codes, Duration window) {
    this.rules = rules;
    this.codes = codes;
    this.window = window;
    rules.forEach(rule -> rule.metric.declare(needs));
  }

  /** Takes a hit, and says whether to stop. Codes count in the warm-up too, and rules after it. */
  boolean stopsAt(Hit hit) {
    if (reason == null && codes.get(hit.code())) {
      reason = "request " + hit.seq() + " got status " + hit.code();
    } else if (reason == null && !rules.isEmpty() && !hit.stage().equals(Summary.WARMUP)) {
      long index =
          (Timestamps.unixNanos(hit.timestamp()) + hit.latency().toNanos())
              / (window.toNanos() / SLICES);
      if (slices.isEmpty() || index > slices.getLast().index) {
        firstIndex = firstIndex < 0 ? index : firstIndex;
        if (!slices.isEmpty()) {
          judge(
              index - firstIndex > SLICES,
              (index - slices.getFirst().index) * (window.toNanos() / SLICES));
        }
        slices.removeIf(slice -> slice.index <= index - SLICES);
        slices.add(new Slice(index, new Summary(needs)));
      }
      slices.getLast().summary.add(hit);
    }
    return reason != null;
  }

  private void judge(boolean windowIsWhole, long coveredNanos) {
    Summary recent = new Summary(needs);
    slices.forEach(slice -> recent.addAll(slice.summary));
    for (Threshold rule : rules) {
      boolean growsWithTime =
          rule.metric.unit == Unit.PER_SECOND || rule.metric.unit == Unit.NUMBER;
      double value = rule.metric.measureWithin(recent, coveredNanos);
      if ((windowIsWhole || (!growsWithTime && recent.total.requests() >= FEWEST_HITS))
          && rule.holds(value)) {
        reason =
            rule.text
                + " was true, at "
                + rule.show(value)
                + " over the last "
                + recent.total.requests()
                + " hits";
      }
    }
  }

  /** Why the attack was stopped, or null if it was not. */
  @Nullable String reason() {
    return reason;
  }
}
