package dev.sortie.internal.engine;

/** Why a loop could not take up a request that was due. */
enum ThrottleReason {
  CPU("the generator could not keep up; lower the rate, or give it more cores or machines"),
  OUTPUT("the output was read too slowly; write to a file, or keep less with -max-body"),
  TARGETS("the targets came too slowly"),
  BACKLOG(
      "as many requests were waiting for the server as the generator's memory holds; lower the rate or the timeout, or give it a larger heap");

  final String explanation;

  ThrottleReason(String explanation) {
    this.explanation = explanation;
  }
}
