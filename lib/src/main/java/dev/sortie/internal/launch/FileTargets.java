package dev.sortie.internal.launch;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.spec.plan.InputFault;
import dev.sortie.internal.target.RawTarget;
import dev.sortie.internal.target.TargetReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The targets of an input, each made into what the attack needs. A fault in the input names its
 * line.
 */
final class FileTargets<T> implements Iterator<T> {
  private final String name;
  private final InputStream in;
  private final TargetReader reader;
  private final Function<RawTarget, T> complete;
  private @Nullable T next;
  private boolean ended;

  FileTargets(
      Inputs inputs,
      String name,
      TargetReader.Format format,
      boolean templates,
      Consumer<String> warn,
      Function<RawTarget, T> complete) {
    this.name = name;
    this.complete = complete;
    try {
      in = inputs.open(name);
      reader = TargetReader.of(in, format);
    } catch (IOException e) {
      throw InputFault.reading(name, e);
    }
    reader.warnTo(text -> warn.accept(name + ": " + text));
    if (templates) {
      reader.allowTemplates();
    }
  }

  @Override
  public boolean hasNext() {
    try {
      if (next == null && !ended) {
        RawTarget draft = reader.next();
        ended = draft == null;
        if (draft == null) {
          in.close();
        } else {
          next = completed(draft);
        }
      }
      return !ended;
    } catch (IOException e) {
      throw InputFault.reading(name, e);
    }
  }

  private T completed(RawTarget draft) throws IOException {
    try {
      return complete.apply(draft);
    } catch (IllegalArgumentException e) {
      throw new IOException("line " + draft.line() + ": " + e.getMessage(), e);
    }
  }

  @Override
  public T next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    T target = requireNonNull(next);
    next = null;
    return target;
  }

  Set<Path> bodyFiles() {
    return reader.bodyFiles();
  }
}
