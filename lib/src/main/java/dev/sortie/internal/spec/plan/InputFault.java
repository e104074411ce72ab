package dev.sortie.internal.spec.plan;

import dev.sortie.internal.text.Printable;
import java.io.IOException;
import java.io.UncheckedIOException;

/** A file that a plan names cannot be read, or what it holds cannot be used. */
public final class InputFault {
  private InputFault() {}

  /** Returns the exception, whose message and whose cause's message are this sentence. */
  public static UncheckedIOException of(String message) {
    return new UncheckedIOException(message, new IOException(message));
  }

  /** Returns the exception for a failure to read something. */
  public static UncheckedIOException reading(String what, IOException cause) {
    return of(what + ": " + Printable.cause(cause));
  }
}
