package dev.sortie.internal.text;

import java.util.HexFormat;
import java.util.concurrent.ThreadLocalRandom;

/** The ids and the header of W3C Trace Context. */
public final class Traces {
  private Traces() {}

  /** Returns a new trace id for so many of all calls, and otherwise the empty string. */
  public static String sample(double share) {
    if (ThreadLocalRandom.current().nextDouble() >= share) {
      return "";
    }
    ThreadLocalRandom random = ThreadLocalRandom.current();
    return HexFormat.of().toHexDigits(random.nextLong() | 1)
        + HexFormat.of().toHexDigits(random.nextLong());
  }

  /** The request's span is the root of its trace, so the trace's id can give its own. */
  public static String spanId(String traceId) {
    return traceId.substring(0, 16);
  }

  /** Returns the value of {@code traceparent}, with the flag that says it is sampled. */
  public static String header(String traceId) {
    return "00-" + traceId + "-" + spanId(traceId) + "-01";
  }
}
