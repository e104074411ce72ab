package dev.sortie.cli;

/** The entry point of {@code sortie}. */
public final class Main {
  private Main() {}

  /** Runs a command, and ends the process with its exit code. */
  public static void main(String[] args) {
    System.exit(new Program(new ProcessShell()).run(args));
  }
}
