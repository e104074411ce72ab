package dev.sortie;

import java.io.InputStream;
import java.nio.file.Path;
import java.util.Map;

/** What a {@link Plan} reads from the process around it. The defaults are this process's own. */
public interface Environment {
  /** The variables for {@code {{env NAME}}} and for {@code shard: auto/N}. */
  default Map<String, String> variables() {
    return System.getenv();
  }

  /**
   * What the file names {@code stdin} and {@code -} stand for, and where targets come from if a
   * plan names none.
   */
  default InputStream stdin() {
    return System.in;
  }

  /** Is told of each file that the plan reads before the attack starts. */
  default void onRead(Path file) {}
}
