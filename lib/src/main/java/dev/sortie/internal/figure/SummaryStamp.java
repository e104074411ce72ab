package dev.sortie.internal.figure;

/**
 * A stored summary's place in its stream. One that stands alone is the only line of its own.
 *
 * @param line from 0
 * @param everyNanos the time between the stream's lines
 */
public record SummaryStamp(String stream, int line, boolean last, long everyNanos) {}
