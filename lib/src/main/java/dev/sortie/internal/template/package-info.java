/** Placeholders in requests, their values, and the escaping that keeps those text. */
@NullMarked
package dev.sortie.internal.template;

import org.jspecify.annotations.NullMarked;
