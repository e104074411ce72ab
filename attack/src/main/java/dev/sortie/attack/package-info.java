/**
 * The {@code attack} command: flags, signals, progress and the Prometheus exporter. Uses the
 * library.
 */
@NullMarked
package dev.sortie.attack;

import org.jspecify.annotations.NullMarked;
