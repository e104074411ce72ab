package dev.sortie.cli.importer;

import dev.sortie.internal.text.Printable;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** Makes a scenario of each curl command in a pasted text. */
final class CurlScript {
  private static final Pattern CURL = Pattern.compile("(?i)(.*[/\\\\])?curl(\\.exe)?");
  private static final Pattern LINE =
      Pattern.compile(
          "(?im)(^\\h*([$%>]\\h+)?|\\|\\h*)(sudo |time |\\w+=\\S* )*(\\S*[/\\\\])?curl(\\.exe)?(\\s|$)");

  private CurlScript() {}

  static boolean suits(String text) {
    return LINE.matcher(text).find();
  }

  /** Throws an IllegalArgumentException that names the line at fault. */
  static Draft read(String pasted, LocalFiles files, Predicate<String> wanted) {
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
}
