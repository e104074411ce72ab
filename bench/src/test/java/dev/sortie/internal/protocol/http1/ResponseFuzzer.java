package dev.sortie.internal.protocol.http1;

import dev.sortie.internal.protocol.BadResponse;

/** Any bytes end alike however they are split, and only ever as a response or a named fault. */
public final class ResponseFuzzer {
  private ResponseFuzzer() {}

  public static void fuzzerTestOneInput(byte[] bytes) {
    String whole = outcome(bytes, Math.max(1, bytes.length));
    String split = outcome(bytes, 1 + bytes.length % 7);
    if (!whole.equals(split)) {
      throw new AssertionError(whole + " but in pieces " + split);
    }
  }

  private static String outcome(byte[] bytes, int piece) {
    ResponseParser parser = new ResponseParser(new ResponseParser.LastHead());
    Ignoring listener = new Ignoring();
    parser.begin(false, false);
    int at = 0;
    try {
      while (at < bytes.length && !parser.isDone()) {
        at = parser.parse(bytes, at, Math.min(bytes.length, at + piece), listener);
      }
      return at + " " + listener.seen + " " + parser.isDone() + " " + parser.isReusable();
    } catch (BadResponse e) {
      return e.error;
    }
  }
}
