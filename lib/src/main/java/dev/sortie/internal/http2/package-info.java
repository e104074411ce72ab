/** HTTP/2, on Netty's codec. Uses {@code internal.wire}. */
@NullMarked
package dev.sortie.internal.http2;

import org.jspecify.annotations.NullMarked;
