/**
 * One {@link dev.sortie.internal.protocol.scheme.Protocol} for each scheme of URL, with the servers
 * against which each is rehearsed. Uses the packages that speak HTTP, WebSocket and gRPC.
 */
@NullMarked
package dev.sortie.internal.protocol.scheme;

import org.jspecify.annotations.NullMarked;
