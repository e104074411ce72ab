package dev.sortie.internal.protocol;

/**
 * A server's word that it has not acted on a request.
 *
 * @param reason the protocol's name for it, such as {@code REFUSED_STREAM}
 * @param wasSent whether the request had gone out
 * @param tookOthers whether the server is closing the connection gracefully after earlier requests,
 *     which says nothing against this one
 */
public record Refusal(String reason, boolean wasSent, boolean tookOthers) {}
