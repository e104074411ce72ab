package dev.sortie.internal.wire;

/** What the server sent breaks its protocol. */
public final class BadResponse extends Exception {
  private static final long serialVersionUID = 1;

  /** The hit's error. */
  public final String error;

  /** Takes the hit's error. */
  public BadResponse(String error) {
    super(error, null, false, false);
    this.error = error;
  }

  /** Returns the exception for a fault of form. */
  public static BadResponse malformed(String fault) {
    return new BadResponse("malformed response: " + fault);
  }
}
