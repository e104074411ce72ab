package dev.sortie.attack;

import dev.sortie.Environment;
import dev.sortie.command.Exit;
import dev.sortie.command.Shell;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Gives a plan the shell's variables and standard input, and lists the files that it reads. */
final class ShellEnvironment implements Environment {
  private final Shell shell;
  private final List<Path> files = new ArrayList<>();

  ShellEnvironment(Shell shell) {
    this.shell = shell;
  }

  @Override
  public Map<String, String> variables() {
    return shell.environment();
  }

  @Override
  public InputStream stdin() {
    if (shell.isTerminal(Shell.Stream.IN)) {
      throw Exit.usage(
          "stdin is a terminal; give a URL, as in sortie attack http://localhost:8080/, pipe targets in, or use -targets FILE");
    }
    Optional.ofNullable(shell.file(Shell.Stream.IN)).ifPresent(files::add);
    return shell.stdin();
  }

  @Override
  public void onRead(Path file) {
    files.add(file);
  }

  /** The files that the output must not overwrite. */
  List<Path> files() {
    return files;
  }
}
