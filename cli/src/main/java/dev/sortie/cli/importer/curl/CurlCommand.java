package dev.sortie.cli.importer.curl;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.cli.importer.draft.ImportedRequest;
import dev.sortie.cli.importer.draft.LocalFiles;
import dev.sortie.cli.importer.draft.Placeholders;
import dev.sortie.internal.scenario.template.Syntax;
import dev.sortie.internal.target.CurlOptions;
import dev.sortie.internal.target.FormPart;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.Printable;
import dev.sortie.internal.text.RawText;
import dev.sortie.internal.text.Url;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One curl command, as the requests that curl would send and the plan's keys that go with them. */
final class CurlCommand {
  /** Options that change only what curl prints, or that say what a plan does anyway. */
  private static final Pattern NO_MATTER =
      Pattern.compile(
          "silent|show-error|verbose|include|progress-bar|no-progress-meter|no-buffer|fail(-with-body)?|disable|basic|http2|tcp-nodelay");

  /** Options that {@link CurlOptions} reads, and its names for them. */
  private static final Map<String, String> OF_REQUEST =
      Map.of(
          "request",
          "-X",
          "data",
          "-d",
          "data-ascii",
          "-d",
          "form",
          "-F",
          "cookie",
          "-b",
          "user-agent",
          "-A");

  /** Options whose value is that of a plan's key. */
  private static final Map<String, String> KEYS =
      Map.of(
          "cacert",
          "root-certs",
          "cert",
          "cert",
          "key",
          "key",
          "unix-socket",
          "unix-socket",
          "interface",
          "laddr");

  /** Options that turn a plan's key on. */
  private static final Map<String, String> SWITCHES =
      Map.of(
          "insecure",
          "insecure",
          "http2-prior-knowledge",
          "h2c",
          "http3",
          "http3",
          "http3-only",
          "http3",
          "ipv4",
          "4",
          "ipv6",
          "6");

  final Map<String, Object> options = new LinkedHashMap<>();
  private final ShellCommand command;
  private final Placeholders placeholders;
  private final LocalFiles files;
  private final Set<String> notices;
  private final CurlOptions curl = new CurlOptions(this::read);
  private final List<Map.Entry<String, String>> headers = new ArrayList<>();
  private final Set<String> removedHeaders = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
  private final List<String> urls = new ArrayList<>();
  private final List<String> uploads = new ArrayList<>();
  private final List<String> query = new ArrayList<>();
  private final Map<String, String> given = new HashMap<>();
  private final List<String> destinations = new ArrayList<>();

  /** Whether the option being read uploads a file, which the plan names and does not hold. */
  private boolean uploading;

  /** Throws an IllegalArgumentException that names the option at fault. */
  CurlCommand(
      ShellCommand command, Placeholders placeholders, LocalFiles files, Set<String> notices) {
    this.command = command;
    this.placeholders = placeholders;
    this.files = files;
    this.notices = notices;
    for (Map.Entry<String, String> option :
        CurlArguments.parse(command.words().subList(1, command.words().size()))) {
      try {
        given.put(option.getKey(), option.getValue());
        take(option.getKey(), option.getValue());
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException("--" + option.getKey() + ": " + e.getMessage(), e);
      }
    }
    if (urls.isEmpty()) {
      throw new IllegalArgumentException("the curl command has no URL");
    }
    if (!given.containsKey("location") && !given.containsKey("location-trusted")) {
      options.put("redirects", -1);
    } else if (given.getOrDefault("max-redirs", "").matches("\\d{1,4}")) {
      options.put("redirects", Integer.parseInt(given.getOrDefault("max-redirs", "")));
    }
    // Only these two make curl keep the cookies that a redirect sets.
    if (!Integer.valueOf(-1).equals(options.get("redirects"))
        && !given.containsKey("cookie")
        && !given.containsKey("cookie-jar")) {
      options.put("cookies", false);
    }
    if (!given.containsKey("compressed") || removedHeaders.contains("Accept-Encoding")) {
      options.put("compression", false);
    }
    if (given.containsKey("range") && given.containsKey("upload-file")) {
      notices.add("not carried over: --range (-r) of an upload");
    } else if (given.containsKey("range")) {
      header("Range: bytes=" + given.get("range"));
    }
    if (!destinations.isEmpty()) {
      options.put("connect-to", destinations);
    }
  }

  private byte[] read(String file) {
    if (file.equals("-") && command.input() != null) {
      return RawText.encode(command.input());
    } else if (file.equals("-")) {
      throw new IllegalArgumentException("it reads the standard input; name a file in place of -");
    }
    return uploading ? new byte[0] : files.read(file);
  }

  private void take(String name, String value) {
    uploading = name.equals("form") && value.matches("(?s)[^=]*=@.*");
    switch (name) {
      case "url" ->
          urls.add(value.contains("://") || placeholders.start(value) ? value : "http://" + value);
      case "header" ->
          (value.startsWith("@")
                  ? new String(read(value.substring(1)), UTF_8)
                      .lines()
                      .filter(line -> !line.isBlank())
                  : Stream.of(value))
              .forEach(this::header);
      case "upload-file" -> uploads.add(value);
      case "referer" -> header("Referer: " + value.replaceFirst(";auto$", ""));

      case "oauth2-bearer" -> header("Authorization: Bearer " + value);
      case "data-urlencode" -> curl.take("-data-urlencode", placeholders.escaping(value));
      case "url-query" ->
          query.add(
              value.startsWith("+")
                  ? value.substring(1)
                  : curl.urlEncoded(placeholders.escaping(value)));
      case "max-time" -> options.put("timeout", seconds(value));
      case "connect-timeout" -> options.put("connect-timeout", seconds(value));
      case "http1.1" -> options.put("http2", false);
      case "proxy" ->
          options.put("proxy", plain(value.contains("://") ? value : "http://" + value));
      case "socks5", "socks5-hostname" -> options.put("proxy", plain("socks5://" + value));
      case "resolve" ->
          destinations.add(
              plain(value).replaceFirst("^\\+?([^:]*):(\\d+):([^,]*).*", "$1:$2:$3:$2"));
      case "connect-to" -> destinations.add(plain(value));
      case "user" -> {
        if (!value.contains(":") && !placeholders.areIn(value)) {
          given.put(name, value + ":" + placeholders.mark("env PASSWORD"));
        }
      }
      case "get",
          "head",
          "range",
          "location",
          "location-trusted",
          "max-redirs",
          "compressed",
          "globoff",
          "path-as-is" -> {
        // These are looked up when all are known.
      }
      default -> {
        if (KEYS.containsKey(name)) {
          options.put(
              KEYS.get(name),
              name.equals("interface") ? plain(value) : files.fromPlan(plain(value)));
        } else if (SWITCHES.containsKey(name)) {
          options.put(SWITCHES.get(name), true);
        } else if (!(name.length() > 1
                && curl.take(OF_REQUEST.getOrDefault(name, "-" + name), value))
            && !NO_MATTER.matcher(name).matches()) {
          notices.add("not carried over: " + spelt(name));
        }
      }
    }
  }

  private String spelt(String name) {
    return Printable.of(name.length() == 1 ? "-" + name : "--" + name + CurlArguments.letter(name));
  }

  private String plain(String value) {
    if (placeholders.areIn(value)) {
      throw new IllegalArgumentException(
          "a plan cannot take this from a variable; write its value");
    }
    return value;
  }

  private String seconds(String value) {
    return Durations.format(Durations.parse(plain(value) + "s"));
  }

  /** {@code Name:} takes one of curl's own headers away, and {@code Name;} sends an empty one. */
  private void header(String line) {
    String[] pair = line.split(":", 2);
    if (pair.length == 1 && line.endsWith(";")) {
      headers.add(Map.entry(line.substring(0, line.length() - 1), ""));
    } else if (pair.length == 1) {
      throw new IllegalArgumentException("expected 'Name: value'");
    } else if (pair[1].isBlank()) {
      removedHeaders.add(pair[0]);
    } else {
      headers.add(Map.entry(pair[0].strip(), pair[1].strip()));
    }
  }

  List<ImportedRequest> requests() {
    // Each -T goes with one URL, in order.
    return IntStream.range(0, urls.size())
        .mapToObj(i -> request(urls.get(i), i < uploads.size() ? uploads.get(i) : ""))
        .toList();
  }

  private ImportedRequest request(String typed, String upload) {
    boolean inQuery = given.containsKey("get");
    boolean sendsBody = curl.hasBody() && !inQuery;

    byte[] bytes =
        !upload.isEmpty() ? read(upload) : curl.parts().isEmpty() ? curl.body() : new byte[0];
    String data = RawText.decode(bytes, 0, bytes.length);
    String url = address(typed, upload, inQuery ? data : "");
    List<Map.Entry<String, String>> all =
        new ArrayList<>(curl.headers(headers, placeholders.start(url) ? "" : url, sendsBody));
    if (all.stream().noneMatch(header -> header.getKey().equalsIgnoreCase("Accept"))) {
      all.add(Map.entry("Accept", "*/*"));
    }
    all.removeIf(
        header ->
            removedHeaders.contains(header.getKey())
                || (!curl.parts().isEmpty() && header.getKey().equalsIgnoreCase("Content-Type")));
    if (all.removeIf(header -> header.getKey().equalsIgnoreCase("Transfer-Encoding"))) {
      options.put("chunked", true);
    }
    boolean hasOwnAuthorization =
        all.stream().anyMatch(header -> header.getKey().equalsIgnoreCase("Authorization"));
    String credentials = hasOwnAuthorization ? "" : given.getOrDefault("user", "");
    if (given.containsKey("location") && !List.of("", "GET", "HEAD").contains(curl.method())) {
      notices.add(
          "not carried over: after a 301, 302 or 303, curl keeps the method of -X, and a plan sends GET as browsers do");
    }
    if (!inQuery
        && Syntax.ofBody("", data) == Syntax.JSON
        && all.stream().noneMatch(header -> header.getKey().equalsIgnoreCase("Content-Type"))) {
      notices.add(
          "not carried over: curl sends this body without a Content-Type, and a plan says application/json");
    }
    String method =
        !curl.method().isEmpty()
            ? curl.method()
            : given.containsKey("head")
                ? "HEAD"
                : !upload.isEmpty() ? "PUT" : sendsBody ? "POST" : "GET";
    return placeholders
        .request(method, url, all, inQuery ? "" : data, credentials)
        .with("multipart", multipart());
  }

  private String address(String typed, String upload, String data) {
    if (!given.containsKey("globoff")
        && typed.matches(".*[^\\\\](\\[\\w+-\\w+(:\\d+)?]|\\{[^{}]*,[^{}]*}).*")) {
      notices.add("curl would make several URLs of the brackets or braces; here they stay text");
    }
    // Browsers put a backslash before brackets and braces, which keeps curl from expanding them.
    String[] parts =
        (given.containsKey("globoff") ? typed : typed.replaceAll("\\\\([\\[\\]{}])", "$1"))
            .replaceFirst("#.*", "")
            .split("\\?", 2);
    String path = parts[0];
    if (path.contains("/.") && !given.containsKey("path-as-is") && !placeholders.areIn(path)) {
      Url url = Url.parse(path);
      path = ImportedRequest.of("", path, Map.of(), "").origin() + url.resolve(url.path()).path();
    }
    if (!upload.isEmpty() && path.matches(".*/|[^/]*//[^/]*")) {
      path = path.replaceFirst("/?$", "/") + upload.replaceFirst(".*/", "");
    }
    String all =
        Stream.of(Stream.of(parts).skip(1), Stream.of(data), query.stream())
            .flatMap(each -> each)
            .filter(each -> !each.isEmpty())
            .collect(Collectors.joining("&"));
    return path + (all.isEmpty() && parts.length == 1 ? "" : "?" + all);
  }

  private Map<String, Object> multipart() {
    Map<String, List<Object>> fields = new LinkedHashMap<>();
    if (!curl.parts().isEmpty()
        && headers.stream()
            .anyMatch(
                header ->
                    header.getKey().equalsIgnoreCase("Content-Type")
                        && !header
                            .getValue()
                            .toLowerCase(Locale.ROOT)
                            .startsWith("multipart/form-data"))) {
      notices.add(
          "not carried over: the Content-Type of a form, which a plan sends as multipart/form-data");
    }
    String previous = "";
    for (FormPart part : curl.parts()) {
      if (!part.name().equals(previous) && fields.containsKey(placeholders.template(part.name()))) {
        notices.add(
            "not carried over: the order of -F, since a plan sends the fields of one name together");
      }
      previous = part.name();
      Map<String, Object> keys = new LinkedHashMap<>();
      String value =
          placeholders.template(RawText.decode(part.content(), 0, part.content().length));
      boolean isFile = !part.file().isEmpty() && !part.file().equals("-");
      keys.put(isFile ? "file" : "value", isFile ? files.fromPlan(plain(part.file())) : value);
      if (!part.type().isEmpty()) {
        keys.put("type", part.type());
      }
      if (part.filename() != null) {
        keys.put("filename", placeholders.template(part.filename()));
      }
      fields
          .computeIfAbsent(placeholders.template(part.name()), absent -> new ArrayList<>())
          .add(keys.size() == 1 && !isFile ? value : keys);
    }
    Map<String, Object> written = new LinkedHashMap<>();
    fields.forEach((name, parts) -> written.put(name, parts.size() == 1 ? parts.get(0) : parts));
    return written;
  }
}
