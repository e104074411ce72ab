/** Imports an OpenAPI 3 document, and makes up values that fit its schemas. */
@NullMarked
package dev.sortie.cli.importer.openapi;

import org.jspecify.annotations.NullMarked;
