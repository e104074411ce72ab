package dev.sortie.internal.text;

import java.util.HexFormat;
import java.util.concurrent.ThreadLocalRandom;

/** The ids and the header of W3C Trace Context. */
public final class Traces {
  private Traces() {}

  /** Returns a new trace id with probability {@code share}, and otherwise the empty string. */
  public static String sample(double share) {
    if (ThreadLocalRandom.current().nextDouble() >= share) {
      return "";
    }
    ThreadLocalRandom random = ThreadLocalRandom.current();
    return HexFormat.of().toHexDigits(random.nextLong() | 1)
        + HexFormat.of().toHexDigits(random.nextLong());
  }

  /**
   * Returns the id of a request's span. The span is the root of its trace, so its id can be taken
   * from the trace's.
   */
  public static String spanId(String traceId) {
    return traceId.substring(0, 16);
  }

  /** Returns the value of {@code traceparent}, with the flag that says it is sampled. */
  public static String header(String traceId) {
    return "00-" + traceId + "-" + spanId(traceId) + "-01";
  }
}
