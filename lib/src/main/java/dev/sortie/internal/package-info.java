/**
 * Not API: everything under this package may change in any release. The limits that all parts
 * share.
 */
@NullMarked
package dev.sortie.internal;

import org.jspecify.annotations.NullMarked;
