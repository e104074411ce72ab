package dev.sortie.internal.target.replay;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Takes a server's lines out of what Docker or Kubernetes has put around them. For one log. */
final class Wrappers {
  /** A container's runtime cuts long lines into pieces. Joining them ends at this length. */
  private static final int LONGEST_LINE = 1 << 20;

  private static final Pattern RUNTIME =
      Pattern.compile("\\d{4}-\\S++ std(?:out|err) ([FP])(?: |$)");

  /** What {@code docker compose logs} and {@code kubectl logs --prefix} put before each line. */
  private static final Pattern SOURCE = Pattern.compile("[\\w.-]+[_-]\\d++ ++\\| |\\[pod/[^]]++] ");

  private static final Pattern TIMESTAMP =
      Pattern.compile("\\d{4}-\\d\\d-\\d\\dT[\\d:.]++(?:Z|[+-][\\d:]++) ");

  private final StringBuilder pieces = new StringBuilder();

  /**
   * Returns the line that the server wrote, or null if this is only a piece of it and more follow.
   */
  @Nullable String unwrap(String line) {
    if (line.startsWith("{\"log\":")) {
      JsonNode docker = JsonFields.objectIn(line);
      if (docker.has("stream")) {
        String text = LogLines.bytesOf(docker.path("log").asText());
        return joined(text.replaceFirst("\r?\n\\z", ""), text.endsWith("\n"));
      }
    }
    Matcher runtime = line.indexOf('-') == 4 ? RUNTIME.matcher(line) : null;
    return runtime != null && runtime.lookingAt()
        ? joined(line.substring(runtime.end()), runtime.group(1).equals("F"))
        : line;
  }

  private @Nullable String joined(String piece, boolean isLast) {
    pieces.append(piece);
    return isLast || pieces.length() > LONGEST_LINE ? rest() : null;
  }

  /** Returns the pieces that have come of a line, and forgets them. */
  String rest() {
    String line = pieces.toString();
    pieces.setLength(0);
    return line;
  }

  /** Returns a line without the name and the time that a command for showing logs put before it. */
  static String withoutPrefixes(String line) {
    Matcher source = SOURCE.matcher(line);
    String rest = source.lookingAt() ? line.substring(source.end()) : line;
    Matcher time = TIMESTAMP.matcher(rest);
    return time.lookingAt() ? rest.substring(time.end()) : rest;
  }
}
