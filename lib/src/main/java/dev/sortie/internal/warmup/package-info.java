/**
 * Runs the real code against a server inside the process, before an attack's clock starts. Uses the
 * engine and {@code internal.net}.
 */
@NullMarked
package dev.sortie.internal.warmup;

import org.jspecify.annotations.NullMarked;
