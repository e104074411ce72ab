package dev.sortie.plot;

/**
 * A hit to draw.
 *
 * @param atNanos its timestamp, in Unix nanoseconds
 * @param hits how many hits it stands for, so that an average can be of all hits
 * @param sumNanos the sum of their latencies
 */
record Point(long atNanos, long latencyNanos, long hits, double sumNanos) {}
