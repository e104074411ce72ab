package dev.sortie.cli.importer.httpfile;

import static java.util.Objects.requireNonNullElse;

import dev.sortie.cli.importer.curl.CurlScript;
import dev.sortie.cli.importer.draft.Draft;
import dev.sortie.cli.importer.draft.ImportedRequest;
import dev.sortie.cli.importer.draft.LocalFiles;
import dev.sortie.cli.importer.draft.Placeholders;
import dev.sortie.internal.codec.JsonText;
import dev.sortie.internal.text.HeaderBlock;
import dev.sortie.internal.text.RawText;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads a .http file of JetBrains or VS Code. Each request is a scenario, unless one needs
 * another's response: then all are the steps of one.
 */
public final class HttpFile {
  private static final Pattern REQUEST =
      Pattern.compile(
          "(?:([A-Z]+)\\h+)?((?:\\w+://|\\{\\{|/|(?<=\\h)[\\w.-]).*?)(?:\\h+HTTP/[\\d.]+.*)?");
  private static final Pattern DEFINITION = Pattern.compile("@([\\w.-]+)\\h*=\\h*(.*)");
  private static final Pattern TAG = Pattern.compile("(?:#|//)+\\h*@([\\w-]+)\\h*=?\\h*(.*)");
  private static final Pattern SCRIPT = Pattern.compile("(?ms)^([<>])\\h*\\{%(.*?)%}\\h*$");
  private static final Pattern SET =
      Pattern.compile(
          "client\\.global\\.set\\(\\s*[\"']([\\w-]+)[\"']\\s*,\\s*response\\.(?:body((?:\\.\\w+|\\[[^]]+])+)|headers\\.valueOf\\([\"']([\\w-]+)[\"']\\))\\s*\\);?");

  /** A comment of JavaScript, or as group 1 a string, in which none begins. */
  private static final Pattern SCRIPT_COMMENT =
      Pattern.compile("(\"[^\"\n]*+\"|'[^'\n]*+')|//[^\n]*+|(?s)/\\*.*?\\*/");

  private static final Pattern FURTHER_REQUEST =
      Pattern.compile("(?m)^(GET|POST|PUT|PATCH|DELETE|HEAD) +(\\w+://|\\{\\{|/)");
  private static final Pattern INCLUDE = Pattern.compile("(?m)^<(@?)\\h+(\\S.*?)\\h*$");

  private final Draft draft = new Draft();
  private final Placeholders placeholders = new Placeholders();
  private final HttpFileVariables variables = new HttpFileVariables(placeholders, draft.notices);
  private final LocalFiles files;

  /** Each request, with the extractions that later ones may still add to. */
  private final List<Map.Entry<ImportedRequest, Map<String, Object>>> requests = new ArrayList<>();

  private int line;

  private HttpFile(LocalFiles files) {
    this.files = files;
  }

  public static boolean suits(String text) {
    return SCRIPT
        .matcher(text)
        .replaceAll("")
        .lines()
        .map(String::strip)
        .filter(each -> !isComment(each) && !each.isEmpty())
        .findFirst()
        .filter(first -> REQUEST.matcher(first).matches() || DEFINITION.matcher(first).matches())
        .isPresent();
  }

  /** Throws an IllegalArgumentException that names the line at fault. */
  public static Draft read(
      String text, LocalFiles files, String environment, Predicate<String> wanted) {
    HttpFile file = new HttpFile(files);
    file.variables.loadEnvironment(files, environment);
    // VS Code lets a request use a variable that is defined further down.
    text.lines()
        .map(each -> DEFINITION.matcher(each.strip()))
        .filter(Matcher::matches)
        .forEach(found -> file.variables.define(found.group(1), found.group(2)));
    int first = 1;
    for (String block : text.split("(?m)^(?=\\h*###)", -1)) {
      try {
        file.block(block, first);
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException(
            "line " + file.line + ": " + file.placeholders.restore(String.valueOf(e.getMessage())),
            e);
      }
      first += (int) block.lines().count();
    }
    List<ImportedRequest> steps =
        file.requests.stream()
            .map(each -> each.getKey().with("extract", each.getValue()))
            .filter(step -> wanted.test(step.origin() + step.path()))
            .toList();
    if (steps.stream().anyMatch(step -> step.keys().containsKey("extract"))) {
      file.draft.scenarios.put(steps, 1);
    } else {
      steps.forEach(file.draft::add);
    }
    return file.draft;
  }

  private static boolean isComment(String line) {
    return line.startsWith("#") || line.startsWith("//");
  }

  private void block(String block, int first) {
    // Scripts give way to as many empty lines, so that line numbers hold.
    Deque<String> lines =
        new ArrayDeque<>(
            SCRIPT
                .matcher(block)
                .replaceAll(script -> script.group().replaceAll("[^\n]", ""))
                .lines()
                .toList());
    String name = "";
    for (line = first; !lines.isEmpty(); line++) {
      String text = lines.remove().strip();
      Matcher tag = TAG.matcher(text);
      Matcher definition = DEFINITION.matcher(text);
      if (tag.matches() && tag.group(1).equals("name")) {
        name = tag.group(2);
      } else if (tag.matches() && !tag.group(1).equals("no-log")) {
        draft.notices.add("line " + line + ": not carried over: @" + tag.group(1));
      } else if (text.startsWith("###")) {
        name = text.replaceAll("^#+\\h*|\\h*#+$", "");
      } else if (definition.matches()) {
        variables.define(definition.group(1), definition.group(2));
      } else if (!text.isEmpty() && !isComment(text)) {
        int requestLine = line;
        Map<String, Object> extractions = new LinkedHashMap<>();
        requests.add(Map.entry(request(text, lines).with("name", name), extractions));
        variables.extractions.put(name, extractions);
        SCRIPT
            .matcher(block)
            .results()
            .forEach(script -> script(script.group(2), extractions, requestLine));
        return;
      }
    }
  }

  /** Takes what a response handler stores in variables. */
  private void script(String typed, Map<String, Object> extractions, int requestLine) {
    String script = SCRIPT_COMMENT.matcher(typed).replaceAll("$1");
    for (Matcher set = SET.matcher(script); set.find(); ) {
      variables.extracted(set.group(1));
      extractions.put(
          HttpFileVariables.extractionName(set.group(1)),
          set.group(2) != null
              ? HttpFileVariables.extraction(set.group(1), "json", "$" + set.group(2))
              : HttpFileVariables.extraction(set.group(1), "header", set.group(3)));
    }
    if (!SET.matcher(script).replaceAll("").isBlank()) {
      draft.notices.add(
          "line "
              + requestLine
              + ": its script is not run; only client.global.set of a response's value is carried over");
    }
  }

  private ImportedRequest request(String start, Deque<String> lines) {
    if (start.startsWith("curl ")) {
      // VS Code takes a curl command in place of a request.
      String command = variables.fill(start + "\n" + String.join("\n", lines));
      return CurlScript.firstRequest(command, placeholders, files, draft.notices);
    }
    int requestLine = line;
    StringBuilder whole = new StringBuilder(start.replaceFirst("\\h+HTTP/[\\d.]+$", ""));
    for (;
        !lines.isEmpty()
            && (isComment(lines.element().strip())
                || lines.element().matches("\\h*[?&].*|\\h+/.*"));
        line++) {
      String more = lines.remove().strip();
      whole.append(isComment(more) ? "" : more);
    }
    Matcher request = REQUEST.matcher(whole);
    if (!request.matches()) {
      throw new IllegalArgumentException("expected a request, as in GET http://localhost:8080/");
    }
    List<Map.Entry<String, String>> headers = new ArrayList<>();
    while (!lines.isEmpty() && !lines.element().isBlank() && !lines.element().startsWith(">")) {
      line++;
      String[] pair = lines.remove().strip().split(":", 2);
      if (!isComment(pair[0]) && (pair.length < 2 || !HeaderBlock.isToken(pair[0].strip()))) {
        throw new IllegalArgumentException(
            "expected a header; a blank line comes before a body, and ### before the next request");
      } else if (!isComment(pair[0])) {
        headers.add(Map.entry(pair[0].strip(), variables.fill(pair[1].strip())));
      }
    }
    line = requestLine;
    String method = requireNonNullElse(request.group(1), "GET");
    String body = body(lines, value(headers, "Content-Type"));
    if (method.equals("GRAPHQL")
        || headers.removeIf(
            header ->
                header.getKey().equalsIgnoreCase("X-Request-Type")
                    && header.getValue().equalsIgnoreCase("GraphQL"))) {
      String[] parts = body.split("\n\\s*\n(?=\\{\\s*\")", 2);
      body =
          "{\"query\":"
              + JsonText.quoted(parts[0])
              + (parts.length > 1 ? ",\"variables\":" + parts[1] : "")
              + "}";
      method = "POST";
    }
    String url = variables.fill(request.group(2));
    if (url.startsWith("/")) {
      String host = value(headers, "Host");
      if (host.isEmpty()) {
        throw new IllegalArgumentException("a request for a path needs a Host header");
      }
      headers.removeIf(header -> header.getKey().equalsIgnoreCase("Host"));
      url = (host.endsWith(":443") ? "https://" : "") + host + url;
    }
    // Both clients encode "Basic user password" themselves.
    String basic =
        value(headers, "Authorization").matches("Basic \\S+[ :].+")
            ? value(headers, "Authorization").substring("Basic ".length()).replaceFirst("[ :]", ":")
            : "";
    headers.removeIf(
        header -> !basic.isEmpty() && header.getKey().equalsIgnoreCase("Authorization"));
    return placeholders.request(
        method.equals("WEBSOCKET") ? "GET" : method,
        url.matches("\\w+://.*") || placeholders.start(url) ? url : "http://" + url,
        headers,
        body,
        basic);
  }

  private static String value(List<Map.Entry<String, String>> headers, String name) {
    return headers.stream()
        .filter(header -> header.getKey().equalsIgnoreCase(name))
        .map(Map.Entry::getValue)
        .findFirst()
        .orElse("");
  }

  private String body(Deque<String> all, String type) {
    List<String> lines = new ArrayList<>(all);
    if (lines.stream().anyMatch(each -> each.matches(">\\h+\\S+\\.js\\h*"))) {
      draft.notices.add("line " + line + ": its script is not run");
    }
    lines.removeIf(each -> each.matches("(>>!?|<>)\\h.*|>\\h+\\S+\\.js\\h*"));
    while (!lines.isEmpty()
        && (lines.get(lines.size() - 1).isBlank()
            || isComment(lines.get(lines.size() - 1))
            || DEFINITION.matcher(lines.get(lines.size() - 1)).matches())) {
      lines.remove(lines.size() - 1);
    }
    String text = String.join("\n", lines).strip();
    if (REQUEST.matcher(text.lines().findFirst().orElse("")).matches()
        && text.matches("(?s)(GET|POST|PUT|PATCH|DELETE|HEAD) .*")) {
      throw new IllegalArgumentException("another request follows it; put ### between them");
    }
    String lower = type.toLowerCase(Locale.ROOT);
    if (!lower.startsWith("multipart/") && FURTHER_REQUEST.matcher(text).find()) {
      draft.notices.add(
          "line " + line + ": its body seems to hold another request; put ### between them");
    }
    text =
        lower.contains("x-www-form-urlencoded")
            ? text.replaceAll("(?m)^\\h*(#|//).*", "")
                .replaceAll("\\h*\n\\h*", "")
                .replaceAll(" ([=&]) ?", "$1")
            : lower.startsWith("multipart/")
                ? text.replace("\n", "\r\n") + "\r\n"
                : lower.contains("ndjson") ? text + "\n" : text;
    return INCLUDE
        .matcher(variables.fill(text))
        .replaceAll(
            include -> {
              byte[] content = files.read(include.group(2));
              String included = RawText.decode(content, 0, content.length);
              return Matcher.quoteReplacement(
                  include.group(1).isEmpty() ? included : variables.fill(included));
            });
  }
}
