package dev.sortie.internal.protocol;

/** Receives a response's head and body as they are parsed. */
public interface ResponseListener {
  /** The head of the final response has come. The caller may reuse it once this returns. */
  void head(Head head);

  /** More of the body has come. The caller may reuse the array once this returns. */
  void body(byte[] bytes, int offset, int length);
}
