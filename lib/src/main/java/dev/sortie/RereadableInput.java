package dev.sortie;

import dev.sortie.internal.spec.plan.InputFault;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * An environment whose standard input is read once and kept, for a plan that runs several times.
 */
final class RereadableInput implements Environment {
  private final Environment environment;
  private byte @Nullable [] input;

  RereadableInput(Environment environment) {
    this.environment = environment;
  }

  @Override
  public Map<String, String> variables() {
    return environment.variables();
  }

  @Override
  public InputStream stdin() {
    try {
      // Java 17's FileInputStream seeks when it reads all, which fails on a pipe.
      input = input != null ? input : new BufferedInputStream(environment.stdin()).readAllBytes();
      return new ByteArrayInputStream(input);
    } catch (IOException e) {
      throw InputFault.reading("stdin", e);
    }
  }

  @Override
  public void onRead(Path file) {
    environment.onRead(file);
  }
}
