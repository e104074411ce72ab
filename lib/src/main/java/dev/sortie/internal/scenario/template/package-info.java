/** Placeholders in requests, their values, and the escaping that keeps those text. */
@NullMarked
package dev.sortie.internal.scenario.template;

import org.jspecify.annotations.NullMarked;
