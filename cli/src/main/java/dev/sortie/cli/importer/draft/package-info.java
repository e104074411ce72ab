/**
 * What the importers share: the draft of a plan that each of them fills, its placeholders and
 * credentials, and its text.
 */
@NullMarked
package dev.sortie.cli.importer.draft;

import org.jspecify.annotations.NullMarked;
