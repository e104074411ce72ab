package dev.sortie.internal.spec.scenario;

import dev.sortie.internal.protocol.Statuses;
import dev.sortie.internal.spec.plan.Place;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Steps that each user runs once, and again to renew.
 *
 * @param place that of the list of steps
 * @param renewAfter a time, or the name of an extraction that gives one
 * @param sessions how many log-ins serve the iterations at a rate; zero if that was not given
 */
public record LoginSpec(
    List<FlowSpec> steps,
    Place place,
    @Nullable Text renewAfter,
    @Nullable Refusals renewOn,
    int sessions) {
  /** The statuses that mean that a log-in has ended. */
  public record Refusals(Statuses statuses, Place place) {}
}
