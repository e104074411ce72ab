/**
 * JSONPath as RFC 9535 defines it, on documents of maps, lists, strings, numbers, booleans and
 * null. It may use only {@code internal.text}.
 */
@NullMarked
package dev.sortie.internal.check.jsonpath;

import org.jspecify.annotations.NullMarked;
