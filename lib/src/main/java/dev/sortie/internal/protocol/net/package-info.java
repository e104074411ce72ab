/**
 * Opens connections: the transport, names, proxies and TLS, and then the protocol that runs on
 * them. Uses the packages of the protocols.
 */
@NullMarked
package dev.sortie.internal.protocol.net;

import org.jspecify.annotations.NullMarked;
