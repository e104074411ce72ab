package dev.sortie.internal.http1;

/** What the server sent is not HTTP/1.1. The message is the hit's error. */
final class BadResponse extends Exception {
  private static final long serialVersionUID = 1;

  final String error;

  BadResponse(String error) {
    super(error, null, false, false);
    this.error = error;
  }

  static BadResponse malformed(String fault) {
    return new BadResponse("malformed response: " + fault);
  }
}
