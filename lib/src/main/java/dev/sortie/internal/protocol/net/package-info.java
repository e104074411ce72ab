/**
 * Opens connections: the transport, names, proxies and TLS, and then the protocol that runs on
 * them. Uses {@code internal.wire} and the protocol packages.
 */
@NullMarked
package dev.sortie.internal.protocol.net;

import org.jspecify.annotations.NullMarked;
