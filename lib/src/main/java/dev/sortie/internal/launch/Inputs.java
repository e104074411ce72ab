package dev.sortie.internal.launch;

import dev.sortie.internal.spec.plan.InputFault;
import dev.sortie.internal.target.Bodies;
import dev.sortie.internal.text.TextFile;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Where a plan's variables and files come from.
 *
 * @param onRead is told of each file that is read
 */
public record Inputs(
    Map<String, String> variables, Supplier<InputStream> stdin, Consumer<Path> onRead) {
  /** Returns a file's name for messages. {@code stdin} and {@code -} name the standard input. */
  static String shown(String name) {
    return name.equals("-") ? "stdin" : name;
  }

  InputStream open(String name) throws IOException {
    if (shown(name).equals("stdin")) {
      return stdin.get();
    }
    onRead.accept(Path.of(name));
    return new FileInputStream(name);
  }

  /** Reads a small text file. */
  public String text(String name, Consumer<String> warn) {
    try (InputStream in = open(name)) {
      return TextFile.read(in, notice -> warn.accept(shown(name) + ": " + notice));
    } catch (IOException e) {
      throw InputFault.reading(shown(name), e);
    }
  }

  /** Reads a file. A failure starts with the words that describe where it was named. */
  public byte[] bytes(String described, String name) {
    try {
      onRead.accept(Path.of(name));
      return Bodies.read(Path.of(name));
    } catch (IOException e) {
      throw InputFault.reading(described, e);
    }
  }

  /** As {@link #bytes}, but {@code -} names the standard input, as it does for curl. */
  byte[] bytesOrStdin(String name) {
    try {
      if (name.equals("-")) {
        // Java 17's FileInputStream seeks when it reads all, which fails on a pipe.
        return new BufferedInputStream(stdin.get()).readAllBytes();
      }
      onRead.accept(Path.of(name));
      return Bodies.read(Path.of(name));
    } catch (IOException e) {
      throw InputFault.reading(shown(name), e);
    }
  }

  /**
   * Returns these inputs with a standard input that is read once and kept, for a test that runs
   * several times.
   */
  public Inputs keepingStdin() {
    AtomicReference<byte @Nullable []> kept = new AtomicReference<>();
    return new Inputs(
        variables,
        () ->
            new ByteArrayInputStream(
                kept.updateAndGet(bytes -> bytes != null ? bytes : bytesOrStdin("-"))),
        onRead);
  }
}
