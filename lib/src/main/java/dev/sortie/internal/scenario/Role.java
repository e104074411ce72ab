package dev.sortie.internal.scenario;

/** What a list of steps is for, which decides what follows a failure and which hits are kept. */
enum Role {
  /** A single target, which is a scenario only so that it can have placeholders or cookies. */
  TARGET,
  SCENARIO,
  LOGIN,
  SETUP,
  TEARDOWN;

  /** Whether its hits are among the results. */
  boolean isRecorded() {
    return this != SETUP && this != TEARDOWN;
  }

  /** Whether any failed hit ends the steps, because others depend on what they give. */
  boolean mustSucceed() {
    return this == LOGIN || this == SETUP;
  }
}
