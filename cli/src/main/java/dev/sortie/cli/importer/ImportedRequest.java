package dev.sortie.cli.importer;

import java.util.Map;

/**
 * One request as it will be written, with all its text in template syntax.
 *
 * @param origin the scheme and authority
 * @param path the path and query
 */
record ImportedRequest(
    String method, String origin, String path, Map<String, String> headers, String body) {}
