/**
 * Runs the real code against a server inside the process, before an attack's clock starts. Uses the
 * engine and the protocols.
 */
@NullMarked
package dev.sortie.internal.launch.rehearsal;

import org.jspecify.annotations.NullMarked;
