/**
 * The logic of a capacity search: which rate to try next, and what a trial showed. It sends
 * nothing.
 */
@NullMarked
package dev.sortie.internal.search;

import org.jspecify.annotations.NullMarked;
