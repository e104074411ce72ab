package dev.sortie.internal.protocol;

/** Thrown when what a server sent breaks its protocol. */
public final class BadResponse extends Exception {
  private static final long serialVersionUID = 1;

  public final transient Failure failure;

  /** Takes the failure that the hit records. */
  public BadResponse(Failure failure) {
    super(failure.message(), null, false, false);
    this.failure = failure;
  }

  /** Returns the exception for a syntax error in a response. */
  public static BadResponse malformed(String fault) {
    return new BadResponse(Failure.malformed(fault));
  }
}
