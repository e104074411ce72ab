package dev.sortie.internal.target.replay;

/**
 * One request of a log.
 *
 * @param nanos when it began, since 1970
 * @param isCoarse whether the log gives only the second
 * @param path with its query, in printable ASCII
 */
public record LoggedRequest(long nanos, boolean isCoarse, String method, String path) {}
