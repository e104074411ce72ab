package dev.sortie.attack;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.shell.Input;
import dev.sortie.internal.target.TargetReader;
import dev.sortie.target.Target;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The targets of an input, each completed by the flags. A fault in the input is an exit. */
final class FileTargets implements Iterator<Target> {
  private final Input input;
  private final InputStream in;
  private final TargetReader reader;
  private final UnaryOperator<Target> complete;
  private @Nullable Target next;
  private boolean ended;

  FileTargets(Input input, TargetReader.Format format, UnaryOperator<Target> complete) {
    this.input = input;
    this.complete = complete;
    try {
      in = input.open();
      reader = TargetReader.of(in, format);
    } catch (IOException e) {
      throw input.failure(e);
    }
  }

  @Override
  public boolean hasNext() {
    try {
      if (next == null && !ended) {
        next = reader.next();
        ended = next == null;
        if (ended) {
          in.close();
        }
      }
      return !ended;
    } catch (IOException e) {
      throw input.failure(e);
    }
  }

  @Override
  public Target next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    Target target = requireNonNull(next);
    next = null;
    return complete.apply(target);
  }

  Set<Path> bodyFiles() {
    return reader.bodyFiles();
  }
}
