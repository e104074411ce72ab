package dev.sortie.internal.template;

import dev.sortie.internal.plan.InputFault;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads {@code NAME=value} lines, as dotenv and Docker do. Nothing in them is expanded. */
public final class EnvFile {
  private static final Pattern LINE =
      Pattern.compile(
          "(?:export\\s+)?([A-Za-z_][\\w.-]*)\\s*=(?:\\s+(?=[^#\\s]))?(?:\"((?:[^\"\\\\]++|\\\\.)*+)\"|'([^']*)'|(?![\"'])(.*?))(?:\\s+#.*)?");

  private EnvFile() {}

  /** Returns the variables. A fault names its line, and shows nothing of it. */
  public static Map<String, String> read(String file, String content) {
    Map<String, String> variables = new HashMap<>();
    List<String> lines = content.lines().map(line -> line.replace('\ufeff', ' ').strip()).toList();
    for (int i = 0; i < lines.size(); i++) {
      Matcher line = LINE.matcher(lines.get(i));
      if (line.matches()) {
        variables.put(
            line.group(1),
            line.group(2) != null
                ? line.group(2).replaceAll("\\\\([\"\\\\])", "$1")
                : line.group(3) != null ? line.group(3) : line.group(4));
      } else if (!lines.get(i).isEmpty() && !lines.get(i).startsWith("#")) {
        throw InputFault.of(
            file
                + ": line "
                + (i + 1)
                + ": expected NAME=value, with any quotes closed on the same line");
      }
    }
    return variables;
  }
}
