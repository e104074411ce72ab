/**
 * The two formats of a targets file. Uses {@code target}, {@code internal.text} and the JSON values
 * of {@code internal.codec}.
 */
@NullMarked
package dev.sortie.internal.target;

import org.jspecify.annotations.NullMarked;
