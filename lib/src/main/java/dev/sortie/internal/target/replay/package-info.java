/** Access logs: their formats, and their requests in the order of time. It uses codec and text. */
@NullMarked
package dev.sortie.internal.target.replay;

import org.jspecify.annotations.NullMarked;
