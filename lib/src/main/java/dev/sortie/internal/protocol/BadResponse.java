package dev.sortie.internal.protocol;

/** Thrown when what a server sent breaks its protocol. */
public final class BadResponse extends Exception {
  private static final long serialVersionUID = 1;

  /** The error text that the hit records. */
  public final String error;

  /** Takes the error text that the hit records. */
  public BadResponse(String error) {
    super(error, null, false, false);
    this.error = error;
  }

  /** Returns the exception for a syntax error in a response. */
  public static BadResponse malformed(String fault) {
    return new BadResponse("malformed response: " + fault);
  }
}
