package dev.sortie.cli.importer.draft;

import dev.sortie.internal.target.Bodies;
import dev.sortie.internal.text.Printable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The files that an imported text names. */
public final class LocalFiles {
  private final Path folder;
  private final @Nullable Path planFolder;
  private final Consumer<Path> onNamed;
  private final Set<String> notices = new LinkedHashSet<>();
  private final Set<String> read = new HashSet<>();
  private long repeatedBytes;

  /**
   * Takes the folder that their paths start from.
   *
   * @param planFolder where the plan is written; null if that is not known
   * @param onNamed is told of each file that is read, or that the plan will read
   */
  public LocalFiles(Path folder, @Nullable Path planFolder, Consumer<Path> onNamed) {
    this.onNamed = onNamed;
    this.folder = folder;
    this.planFolder = planFolder;
  }

  public boolean exists(String name) {
    return Files.isRegularFile(folder.resolve(name));
  }

  /** Returns a file's content, which is to be part of the plan. */
  public byte[] read(String name) {
    byte[] content = consult(name);
    // A file that is named many times is in the plan each time.
    repeatedBytes += read.add(name) ? 0 : content.length;
    if (repeatedBytes > Draft.MOST_ADDED_CHARS) {
      throw new IllegalArgumentException(
          "the copies of " + Printable.quote(name) + " come to more than " + Draft.LIMIT);
    }
    notices.add("read " + Printable.quote(name) + "; the plan holds what it needs of that file");
    return content;
  }

  /** Returns the content of a file of which nothing goes into the plan. */
  public byte[] consult(String name) {
    onNamed.accept(folder.resolve(name));
    try {
      return Bodies.read(folder.resolve(name));
    } catch (IOException e) {
      throw new IllegalArgumentException(
          "cannot read " + Printable.quote(name) + ": " + Printable.cause(e), e);
    }
  }

  /** Returns the path by which the plan finds a file. */
  public String fromPlan(String name) {
    Path file = folder.resolve(name).toAbsolutePath().normalize();
    onNamed.accept(folder.resolve(name));
    if (!Files.exists(file)) {
      notices.add("the plan names " + Printable.quote(name) + ", which does not exist");
    }
    return (planFolder != null && file.startsWith(planFolder) ? planFolder.relativize(file) : file)
        .toString();
  }

  public Set<String> notices() {
    return notices;
  }
}
