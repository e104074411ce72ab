/**
 * Turns the options and the scenarios of a plan into what the engine runs: a schedule, a workload
 * and the rules that stop it. Uses {@code plan}, {@code scenario} and the engine.
 */
@NullMarked
package dev.sortie.internal.launch;

import org.jspecify.annotations.NullMarked;
