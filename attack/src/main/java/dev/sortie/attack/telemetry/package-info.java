/**
 * Sends what an attack sees to Prometheus and OpenTelemetry, from threads other than the event
 * loops.
 */
@NullMarked
package dev.sortie.attack.telemetry;

import org.jspecify.annotations.NullMarked;
