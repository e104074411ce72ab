package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sortie.command.Exit;
import dev.sortie.command.Input;
import dev.sortie.internal.Limits;
import dev.sortie.internal.target.RawTarget;
import dev.sortie.internal.text.HeaderBlock;
import dev.sortie.internal.text.Lookahead;
import dev.sortie.internal.text.Url;
import dev.sortie.internal.text.Utf8Stream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The requests of a HAR file, without what only a browser sends, and with repeats counted. */
final class Recording {
  private static final Pattern BROWSER_ONLY =
      Pattern.compile(
          ":.*|sec-.*|if-(none-match|modified-since|range)|host|connection|keep-alive|proxy-.*|content-length|transfer-encoding|te|upgrade.*|accept-encoding|user-agent|referer|dnt|priority|purpose|pragma|cache-control|x-client-data|traceparent|tracestate");

  /** One recorded request, with its text in template syntax. */
  record Entry(
      String method, String origin, String path, Map<String, String> headers, String body) {}

  final Credentials credentials = new Credentials();

  /** Each distinct request, and how often it was made. */
  final Map<Entry, Integer> weights = new LinkedHashMap<>();

  int skipped;
  private final Map<List<String>, Entry> firsts = new HashMap<>();

  /** Reads entry by entry, since the responses in a recording can be very large. */
  Recording(Input input, Predicate<String> wanted) {
    ObjectMapper mapper =
        new ObjectMapper(
            JsonFactory.builder()
                .streamReadConstraints(
                    StreamReadConstraints.builder().maxStringLength(Limits.RECORD_BYTES).build())
                .build());
    boolean found = false;
    try (JsonParser parser =
        mapper.createParser(new InputStreamReader(withoutByteOrderMark(input), UTF_8))) {
      for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
        if (token == JsonToken.START_OBJECT
            && parser
                .getParsingContext()
                .getParent()
                .pathAsPointer()
                .toString()
                .matches("/log/entries/\\d+/request")) {
          found = true;
          JsonNode request = mapper.readTree(parser);
          if (wanted.test(request.path("url").asText())) {
            add(request);
          }
        } else if (token.isStructStart() && "response".equals(parser.currentName())) {
          parser.skipChildren();
        }
      }
    } catch (JsonProcessingException e) {
      throw Exit.failed(
          input
              + (e.getLocation() == null ? "" : ": line " + e.getLocation().getLineNr())
              + ": it is not valid JSON, or is cut off");
    } catch (IOException e) {
      throw input.failure(e);
    }
    if (!found) {
      throw Exit.failed(
          input + " holds no requests; expected a HAR file, as a browser's network panel saves it");
    }
  }

  private static InputStream withoutByteOrderMark(Input input) throws IOException {
    Lookahead text = new Lookahead(Utf8Stream.of(new Lookahead(input.open())));
    text.skipNBytes(new String(text.peek(3), UTF_8).equals("\ufeff") ? 3 : 0);
    return text;
  }

  private void add(JsonNode request) {
    Url url;
    String method = request.path("method").asText("GET");
    try {
      url = Url.parseHttp(request.path("url").asText());
      RawTarget.of(method, url.shown(), 0);
    } catch (IllegalArgumentException e) {
      skipped++;
      return;
    }
    JsonNode posted = request.path("postData");
    String type = posted.path("mimeType").asText();
    Map<String, String> headers = new LinkedHashMap<>();
    for (JsonNode header : request.path("headers")) {
      String name = header.path("name").asText();
      if (HeaderBlock.isToken(name)
          && !BROWSER_ONLY.matcher(name.toLowerCase(Locale.ROOT)).matches()) {
        headers.merge(
            HeaderBlock.canonical(name),
            credentials.header(name, header.path("value").asText().replaceAll("\\p{Cntrl}", " ")),
            (a, b) -> a.equals(b) ? a : a + ", " + b);
      }
    }
    String body = posted.path("text").asText();
    if (body.isEmpty() && !posted.path("params").isEmpty()) {
      type = "application/x-www-form-urlencoded";
      headers.put("Content-Type", type);
      body =
          posted
              .path("params")
              .valueStream()
              .map(field -> encoded(field.path("name")) + "=" + encoded(field.path("value")))
              .collect(Collectors.joining("&"));
    } else if (!body.isEmpty() && !type.isEmpty()) {
      headers.putIfAbsent("Content-Type", Credentials.text(type.replaceAll("\\p{Cntrl}", " ")));
    }
    Entry entry =
        new Entry(
            method,
            url.scheme()
                + "://"
                + (url.credentials().isEmpty() ? "" : credentials.userInfo(url.credentials()))
                + url.authority(),
            credentials.query(url.path()),
            headers,
            credentials.body(type, body));
    weights.merge(
        firsts.computeIfAbsent(
            List.of(
                method, entry.origin, entry.path, entry.body, headers.getOrDefault("Accept", "")),
            absent -> entry),
        1,
        Integer::sum);
  }

  private static String encoded(JsonNode text) {
    return java.net.URLEncoder.encode(text.asText(), UTF_8);
  }
}
