package dev.sortie.internal.figure;

import dev.sortie.hit.Hit;
import dev.sortie.internal.Limits;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Where the time went, and why hits failed. */
public final class Details {
  private static final List<String> PHASES =
      List.of("queued", "dns", "connect", "tls", "ttfb", "body");

  /**
   * The parts of a latency in their order, each with the times of the hits that went through it.
   */
  public final Map<String, DurationStats> phases = new LinkedHashMap<>();

  public final Counts causes = new Counts(Limits.DISTINCT);

  /** Where the requests that were redirected ended. */
  public final Counts finalUrls = new Counts(Limits.DISTINCT);

  private final DurationStats[] inOrder;

  Details() {
    PHASES.forEach(name -> phases.put(name, new DurationStats(false)));
    inOrder = phases.values().toArray(DurationStats[]::new);
  }

  void add(Hit hit, String cause) {
    long[] nanos = {
      hit.queued().toNanos(),
      hit.dns().toNanos(),
      hit.connect().toNanos(),
      hit.tls().toNanos(),
      hit.ttfb().toNanos(),
      0
    };
    if (!hit.ttfb().isZero()) {
      nanos[5] = hit.latency().toNanos() - nanos[0] - nanos[1] - nanos[2] - nanos[3] - nanos[4];
    }
    for (int i = 0; i < nanos.length; i++) {
      if (nanos[i] > 0) {
        inOrder[i].add(nanos[i]);
      }
    }
    if (!hit.finalUrl().isEmpty()) {
      finalUrls.add(hit.finalUrl(), 1);
    }
    if (!hit.succeeded()) {
      causes.add(cause, 1);
    }
  }

  void addAll(Details other) {
    for (int i = 0; i < inOrder.length; i++) {
      inOrder[i].addAll(other.inOrder[i]);
    }
    causes.addAll(other.causes);
    finalUrls.addAll(other.finalUrls);
  }
}
