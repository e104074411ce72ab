/**
 * Turns a test's description into something that runs: it reads the files, builds the client, the
 * schedule and the workload, and then runs the setup, the load and the teardown.
 */
@NullMarked
package dev.sortie.internal.launch;

import org.jspecify.annotations.NullMarked;
