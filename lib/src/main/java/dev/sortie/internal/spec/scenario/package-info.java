/**
 * The immutable description of a test's scenarios, log-in, setup and teardown, which a plan's file
 * and the Java API both produce. Everything in it is typed, except text that may hold placeholders:
 * that stays {@link dev.sortie.internal.spec.scenario.Text} until it is compiled.
 */
@NullMarked
package dev.sortie.internal.spec.scenario;

import org.jspecify.annotations.NullMarked;
