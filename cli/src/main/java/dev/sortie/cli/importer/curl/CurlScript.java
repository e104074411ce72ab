package dev.sortie.cli.importer.curl;

import dev.sortie.cli.importer.draft.Draft;
import dev.sortie.cli.importer.draft.ImportedRequest;
import dev.sortie.cli.importer.draft.LocalFiles;
import dev.sortie.cli.importer.draft.Placeholders;
import dev.sortie.internal.text.Printable;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** Makes a scenario of each curl command in a pasted text. */
public final class CurlScript {
  private static final Pattern CURL = Pattern.compile("(?i)(.*[/\\\\])?curl(\\.exe)?");
  private static final Pattern LINE =
      Pattern.compile(
          "(?im)(^\\h*([$%>]\\h+)?|\\|\\h*)(sudo |time |\\w+=\\S* )*(\\S*[/\\\\])?curl(\\.exe)?(\\s|$)");

  private CurlScript() {}

  public static boolean suits(String text) {
    return LINE.matcher(text).find();
  }

  /** Throws an IllegalArgumentException that names the line at fault. */
  public static Draft read(String pasted, LocalFiles files, Predicate<String> wanted) {
    Draft draft = new Draft();
    Placeholders placeholders = new Placeholders();
    String text = pasted.replaceAll("(?m)^```.*", "");
    for (ShellCommand command :
        WindowsWords.suits(text)
            ? WindowsWords.split(text, placeholders)
            : BashWords.split(text, placeholders, draft.notices)) {
      String place = "line " + command.line() + ": ";
      if (command.words().get(0).startsWith("-")) {
        throw new IllegalArgumentException(
            place + "it starts with an option; end the line before it with a backslash");
      } else if (!CURL.matcher(command.words().get(0)).matches()) {
        draft.notices.add(
            place
                + "left out, as it is not curl: "
                + Printable.quote(placeholders.restore(command.words().get(0))));
        continue;
      }
      try {
        CurlCommand curl = new CurlCommand(command, placeholders, files, draft.notices);
        List<ImportedRequest> requests =
            curl.requests().stream()
                .filter(request -> wanted.test(request.origin() + request.path()))
                .toList();
        if (draft.scenarios.isEmpty()) {
          draft.options.clear();
          draft.options.putAll(curl.options);
        } else if (!requests.isEmpty() && !curl.options.equals(draft.options)) {
          draft.notices.add(
              place
                  + "its options for redirects, compression or connections differ from the first command's, which hold for all");
        }
        requests.forEach(draft::add);
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException(
            place + placeholders.restore(String.valueOf(e.getMessage())), e);
      }
    }
    return draft;
  }

  /** Returns the first request of one command that is quoted for bash. */
  public static ImportedRequest firstRequest(
      String text, Placeholders placeholders, LocalFiles files, Set<String> notices) {
    ShellCommand command = BashWords.split(text, placeholders, notices).get(0);
    return new CurlCommand(command, placeholders, files, notices).requests().get(0);
  }
}
