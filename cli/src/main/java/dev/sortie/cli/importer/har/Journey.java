package dev.sortie.cli.importer.har;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.sortie.cli.importer.draft.Credentials;
import dev.sortie.cli.importer.draft.Draft;
import dev.sortie.cli.importer.draft.Fields;
import dev.sortie.cli.importer.draft.ImportedRequest;
import dev.sortie.cli.importer.draft.TemplateText;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.Url;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Makes one scenario of a HAR file, with its pauses. A value that a response gave and a later
 * request used becomes an extraction and a placeholder.
 */
final class Journey {
  private static final long SHORTEST_PAUSE_MILLIS = 100;
  private static final Pattern SEGMENT = Pattern.compile("(?<=/)[^/?;]+(?=[^?]*\\?|[^?]*$)");

  /** Dates, versions, file names and the like, which are the same next time or do not matter. */
  private static final Pattern COMMON =
      Pattern.compile(
          "(?is)\\d{4}-\\d\\d-\\d\\d.*|v?[\\d]+([.,:]\\d+)+|[1-9]\\d?0+|.*[\\s@].*|.*\\.(js|mjs|css|map|png|jpe?g|gif|svg|webp|avif|ico|woff2?|ttf|html?|json)|https?://[^/]*/?|\\w+/[\\w.+-]+;.*");

  private static final Pattern ITEM =
      Pattern.compile("(?i)(?:^|,|%2C)([\\w-]++)(?=$|,|%2C|\\.(?:json|xml|csv|pdf|html?)$)");
  private static final Pattern UNLINKED_HEADER =
      Pattern.compile("accept.*|content-type|origin|x-requested-with");

  /** A request of the journey, and what later ones need of its response. */
  private static final class Step {
    final HarEntry entry;
    final Url url;
    final RecordedResponse response;
    final Map<String, Object> extractions = new LinkedHashMap<>();

    Step(HarEntry entry, Url url) {
      this.entry = entry;
      this.url = url;
      response = new RecordedResponse(entry);
      // All that is needed of a body has been taken, and most are never needed.
      if (entry.response() instanceof ObjectNode recorded) {
        recorded.remove("content");
      }
    }
  }

  private final Draft draft = new Draft();
  private final HarRequests requests = new HarRequests(draft);
  private final List<Step> steps = new ArrayList<>();

  /** The steps before the one that is being written. */
  private final List<Step> earlier = new ArrayList<>();

  /**
   * What stands for each value that has been sent: a mark, or itself if no response gave it first.
   */
  private final Map<String, String> sent = new HashMap<>();

  private final Set<String> names =
      new HashSet<>(
          Set.of(
              "user", "seq", "uuid", "now", "int", "float", "string", "bytes", "choice", "env",
              "once", "raw", "data"));

  void add(HarEntry entry) {
    Url url = // What came from the cache, or was blocked, never reached the server.
        entry.json().hasNonNull("_fromCache") || entry.response().path("status").asInt(200) <= 0
            ? null
            : requests.url(entry);
    if (url != null) {
      steps.add(new Step(entry, url));
    }
  }

  Draft draft() {
    if (steps.stream().allMatch(step -> step.entry.startMillis() != 0)) {
      steps.sort(Comparator.comparingLong(step -> step.entry.startMillis()));
    }
    List<ImportedRequest> written = new ArrayList<>();
    for (Step step : steps) {
      written.add(request(step));
      earlier.add(step);
    }
    double busyUntil = 0;
    for (int i = 0; i < steps.size(); i++) {
      HarEntry entry = steps.get(i).entry;
      busyUntil =
          Math.max(
              busyUntil, entry.startMillis() + Math.max(0, entry.json().path("time").asDouble()));
      long pause =
          i + 1 == steps.size() || entry.startMillis() == 0
              ? 0
              : Math.round((steps.get(i + 1).entry.startMillis() - busyUntil) / 10) * 10;
      written.set(
          i,
          expecting(written.get(i), entry.response().path("status").asInt())
              .with("extract", steps.get(i).extractions)
              .with(
                  "think-time",
                  pause < SHORTEST_PAUSE_MILLIS ? "" : Durations.format(Duration.ofMillis(pause))));
      if (!entry.redirect().isEmpty()) {
        draft.options.put("redirects", -1);
      }
    }
    if (!steps.isEmpty()) {
      hoistHeaders(written);
      draft.scenarios.put(written, 1);
      draft.isVisit = true;
    }
    if (steps.stream().noneMatch(step -> step.response.hasBody())) {
      draft.notices.add(
          "the recording holds no response bodies, so nothing in them is linked; save it with content");
    }
    requests.noteSkipped();
    return draft;
  }

  /** Moves the first step's long Accept headers to the top of the plan, if no step lacks them. */
  private void hoistHeaders(List<ImportedRequest> written) {
    Map<String, Object> shared = new LinkedHashMap<>();
    Map.copyOf(written.get(0).headers())
        .forEach(
            (name, values) -> {
              if (written.size() > 2
                  && name.startsWith("Accept")
                  && written.stream().allMatch(step -> step.headers().containsKey(name))) {
                shared.put(name, values.get(0));
                written.forEach(step -> step.headers().remove(name, values));
              }
            });
    if (!shared.isEmpty()) {
      draft.options.put("headers", new TreeMap<>(shared));
    }
  }

  /**
   * A refused log-in often answers 200, and a lost session 302, so the recorded status is checked.
   */
  private static ImportedRequest expecting(ImportedRequest request, int status) {
    // Without the browser's cache, what was 304 is 200.
    return status < 200 || status == 304 || status >= 500
        ? request
        : request.with("expect", status);
  }

  private ImportedRequest request(Step step) {
    String location = linkedLocation(step);
    ImportedRequest request =
        requests.request(
            step.entry,
            step.url,
            (part, text) ->
                switch (part) {
                  case "cookie" -> null;
                  case ":path" -> location.isEmpty() ? linked(text, pathFields(text)) : text;
                  case ":body" -> linked(text, Fields.in(text));
                  default ->
                      UNLINKED_HEADER.matcher(part).matches()
                          ? text
                          : linked(text, headerFields(part, text));
                });
    String cookies = ownCookies(step);
    if (!cookies.isEmpty()) {
      request.headers().put("Cookie", List.of(cookies));
    }
    return location.isEmpty()
        ? request
        : ImportedRequest.of(request.method(), location, request.headers(), request.body())
            .with(
                "name",
                request.method()
                    + " "
                    + step.url.path().replaceFirst("\\?.*", "").replaceAll("[^/]*\\d[^/]*", "*"));
  }

  /**
   * Returns a URL that starts with a placeholder, if an earlier Location with an id in it leads
   * here.
   */
  private String linkedLocation(Step step) {
    String origin = steps.get(0).url.scheme() + "://" + steps.get(0).url.authority();
    for (int i = earlier.size() - 1; i >= 0; i--) {
      Step from = earlier.get(i);
      String location = from.response.header("Location");
      // A plan reads a path against its base URL.
      String target =
          location.matches("/(?!/).*") && from.url.shown().startsWith(origin + "/")
              ? origin + location
              : location;
      String wanted = step.url.scheme() + "://" + step.url.authority() + step.url.path();
      boolean varies =
          location
              .replaceFirst("^\\w+://[^/]*", "")
              .replaceAll("%\\p{XDigit}{2}|/v\\d+/", "")
              .matches(".*\\d.*");
      // What the server made is the part up to its id, as /groups/7 of /groups/7/change.
      String made = target.replaceFirst("\\?.*", "").replaceFirst("(\\d[^/\\d]*)(/\\D*)$", "$1");
      String start =
          wanted.equals(target)
              ? target
              : made.matches("[^/]*//[^/]*/.*\\d[^/]*")
                      && (wanted + "/").matches("(?s)" + Pattern.quote(made) + "[/?].*")
                  ? made
                  : "";
      if (varies && !start.isEmpty()) {
        Map<String, Object> how = new LinkedHashMap<>(Map.of("header", "Location"));
        if (!start.equals(target)) {
          how.put(
              "regex",
              "^((?:\\w+://[^/]+)?(?:/[^/?]*){" + (start.split("/", -1).length - 3) + "})");
        }
        String name =
            from.extractions.entrySet().stream()
                .filter(each -> each.getValue().equals(how))
                .map(Map.Entry::getKey)
                .findFirst()
                .orElseGet(() -> extract(from, "location", how));
        String rest = wanted.substring(start.length());
        return "{{"
            + name
            + "}}"
            + requests.links.restore(requests.credentials.hide(linked(rest, pathFields(rest))));
      }
    }
    return "";
  }

  /** The cookies that no response of the recording sets. The user's jar has the others. */
  private String ownCookies(Step step) {
    StringJoiner own = new StringJoiner("; ");
    for (String cookie :
        HarEntry.header(step.entry.request(), "Cookie")
            .replaceAll("\\p{Cntrl}", " ")
            .split(" *; *", -1)) {
      String[] pair = cookie.split("=", 2);
      Pattern set = Pattern.compile("(^|, )" + Pattern.quote(pair[0] + "="));
      if (pair.length == 2
          && steps.stream()
              .noneMatch(any -> set.matcher(any.response.header("Set-Cookie")).find())) {
        own.add(
            TemplateText.of(pair[0])
                + "="
                + requests.links.restore(
                    requests.credentials.header(pair[0], link(pair[0], pair[1]))));
      }
    }
    return own.toString();
  }

  private static List<Fields.Field> pathFields(String path) {
    String segments = path.replaceFirst("\\?.*", "");
    List<Fields.Field> fields = new ArrayList<>();
    String before = "";
    for (Matcher segment = SEGMENT.matcher(segments); segment.find(); before = segment.group()) {
      fields.add(
          new Fields.Field(
              before.replaceFirst("s$", "") + "_id",
              Url.decoded(segment.group()),
              segment.start(),
              segment.end(),
              false));
    }
    fields.addAll(Fields.in(path));
    return fields.stream()
        .flatMap(field -> Stream.concat(Stream.of(field), idsWithin(field, path)))
        .toList();
  }

  /** The items of a list with commas, and a file's name without its extension. */
  private static Stream<Fields.Field> idsWithin(Fields.Field field, String path) {
    return ITEM.matcher(path)
        .region(field.start(), field.end())
        .results()
        .filter(item -> item.end(1) - item.start(1) < field.end() - field.start())
        .map(
            item ->
                new Fields.Field(field.name(), item.group(1), item.start(1), item.end(1), false));
  }

  private static List<Fields.Field> headerFields(String name, String value) {
    boolean isAuthorization = name.equals("authorization");
    int start = isAuthorization ? value.indexOf(' ') + 1 : 0;
    return List.of(
        new Fields.Field(
            isAuthorization ? "token" : name.replaceFirst("^x-", ""),
            value.substring(start),
            start,
            value.length(),
            false));
  }

  /** Returns text with a mark in place of each field that a response gave. */
  private String linked(String text, List<Fields.Field> fields) {
    StringBuilder out = new StringBuilder();
    int at = 0;
    for (Fields.Field field : fields) {
      String mark = field.start() < at ? field.value() : link(field.name(), field.value());
      if (!mark.equals(field.value())) {
        out.append(text, at, field.start()).append(mark);
        at = field.end();
      }
    }
    return out.append(text, at, text.length()).toString();
  }

  private String link(String name, String value) {
    if (!isDistinctive(value)) {
      return value;
    } else if (!sent.containsKey(value)) {
      sent.put(value, value);
      // The first response to hold a value made it; later ones only list it.
      for (Step from : earlier) {
        Map<String, Object> how = from.response.extraction(value);
        if (!how.isEmpty()) {
          sent.put(value, requests.links.mark(extract(from, name, how)));
          break;
        }
      }
    }
    return requireNonNull(sent.get(value));
  }

  /** Whether a value is so unlike a word or a small number that it cannot come twice by chance. */
  private static boolean isDistinctive(String value) {
    // One short number within a word, as in oauth2 or jsi18n, makes no id.
    boolean isCoded =
        value.matches(".*\\d.*") && !value.matches("[a-z_-]+(\\d\\d?|256|512)[a-z_-]*");
    boolean isOfMixedCase =
        value.replaceAll("[^A-Z]", "").length() * 4 >= value.length()
            && !value.equals(value.toUpperCase(Locale.ROOT));
    return !COMMON.matcher(value).matches()
        && (value.matches("\\d{5,}")
            || (isCoded && value.length() >= 6)
            || (isOfMixedCase && value.length() >= 12));
  }

  /** Adds an extraction to a step, and returns its name, which no other has. */
  private String extract(Step from, String field, Map<String, Object> how) {
    String stem = field.replaceAll("[^A-Za-z0-9]+", "_").replaceAll("^[_\\d]+|_$", "");
    stem = stem.isEmpty() || stem.length() > 30 ? "id" : stem;
    String name = stem;
    for (int n = 2; !names.add(name); n++) {
      name = stem + "_" + n;
    }
    Map<String, Object> keys = new LinkedHashMap<>(how);
    if (Credentials.isSecretName(stem) && !stem.matches("(?i).*[cx]srf.*")) {
      keys.put("secret", true);
    }
    from.extractions.put(name, keys);
    Map.Entry<String, Object> way = how.entrySet().iterator().next();
    draft.notices.add(
        "linked {{"
            + name
            + "}}: "
            + way.getKey()
            + " "
            + way.getValue()
            + " of "
            + from.entry
            + ", first used by entry "
            + steps.get(earlier.size()).entry.number());
    return name;
  }
}
