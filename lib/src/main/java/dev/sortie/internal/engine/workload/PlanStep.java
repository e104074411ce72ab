package dev.sortie.internal.engine.workload;

/**
 * A step of a plan's scenario, as the manifest names it.
 *
 * @param scenario the scenario's place in the plan, from 1
 * @param number the step's place among the scenario's requests as they are written, from 1
 */
public record PlanStep(int scenario, String scenarioName, int number, String label) {}
