package dev.sortie.internal.engine;

import dev.sortie.internal.engine.output.RunManifest;
import dev.sortie.internal.engine.workload.Iteration;
import dev.sortie.internal.engine.workload.PlanStep;
import dev.sortie.internal.figure.run.Manifest;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.function.IntUnaryOperator;

/**
 * Notes in the manifest how far one loop's iterations come in their scenarios, and which steps they
 * leave unsent. From that a report can tell that no iteration of any loop or shard sent a step.
 */
final class StepProgress {
  private final RunManifest manifest;

  /**
   * The number of the furthest step that this loop has sent, by the scenario's place in the plan.
   */
  private int[] furthest = {};

  private final IntUnaryOperator furthestOf = this::furthest;
  private final Set<PlanStep> noted = new HashSet<>();

  StepProgress(RunManifest manifest) {
    this.manifest = manifest;
  }

  private int furthest(int scenario) {
    return scenario < furthest.length ? furthest[scenario] : 0;
  }

  /** Takes an iteration whose latest hit has been judged. */
  void noteReached(Iteration iteration) {
    PlanStep step = iteration.reached();
    if (step != null && step.number() > furthest(step.scenario())) {
      furthest = Arrays.copyOf(furthest, Math.max(furthest.length, step.scenario() + 1));
      furthest[step.scenario()] = step.number();
      manifest.raise(Manifest.REACHED + step.scenario(), step.number());
    }
  }

  /** Takes an iteration that sends nothing more, or that the end of the run is about to cut off. */
  void noteOwed(Iteration iteration) {
    PlanStep step = iteration.owedBeyond(furthestOf);
    if (step != null && noted.add(step)) {
      manifest.put(Manifest.SCENARIO + step.scenario(), step.scenarioName());
      manifest.put(Manifest.OWED + step.scenario() + "_" + step.number(), step.label());
    }
  }
}
