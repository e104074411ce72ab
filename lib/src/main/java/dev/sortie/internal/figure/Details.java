package dev.sortie.internal.figure;

import dev.sortie.hit.Hit;
import dev.sortie.internal.Limits;
import java.util.List;

/** Where the time went, and why hits failed. */
public final class Details {
  /** The parts of a latency, in their order. */
  public static final List<String> PHASES =
      List.of("queued", "dns", "connect", "tls", "ttfb", "body");

  /** For each phase, the times of the hits that went through it. */
  public final List<DurationStats> phases =
      PHASES.stream().map(name -> new DurationStats(false)).toList();

  public final Counts causes = new Counts(Limits.DISTINCT);

  /** Where the requests that were redirected ended. */
  public final Counts finalUrls = new Counts(Limits.DISTINCT);

  Details() {}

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
        phases.get(i).add(nanos[i]);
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
    for (int i = 0; i < phases.size(); i++) {
      phases.get(i).addAll(other.phases.get(i));
    }
    causes.addAll(other.causes);
    finalUrls.addAll(other.finalUrls);
  }
}
