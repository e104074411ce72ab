package dev.sortie.internal.wire;

/** Takes a response as it is parsed. */
public interface ResponseListener {
  /** The head of the final response has come. */
  void head(Head head);

  /** More of the body has come. The array is the caller's again afterwards. */
  void body(byte[] bytes, int offset, int length);
}
