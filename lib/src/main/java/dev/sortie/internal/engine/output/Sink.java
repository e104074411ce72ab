package dev.sortie.internal.engine.output;

/** Nothing uses this, but the unpackers of streams still import it. */
public record Sink() {}
