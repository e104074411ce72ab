package dev.sortie.cli.importer;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sortie.command.Input;
import dev.sortie.internal.target.RawTarget;
import dev.sortie.internal.text.HeaderBlock;
import dev.sortie.internal.text.Url;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** The requests of a HAR file, without what only a browser sends, and with repeats counted. */
final class Recording {
  private static final Pattern BROWSER_ONLY =
      Pattern.compile(
          ":.*|sec-.*|if-(none-match|modified-since|range)|host|connection|keep-alive|proxy-.*|content-length|transfer-encoding|te|upgrade.*|accept-encoding|user-agent|referer|dnt|priority|purpose|pragma|cache-control|x-client-data|traceparent|tracestate");

  /** Headers that differ from request to request without making it another request. */
  private static final Pattern INCIDENTAL =
      Pattern.compile(
          "(?i).*((request|correlation|trace|span)-?id|trace|timestamp|nonce|baggage|newrelic|x-b3-|x-datadog-).*|cookie|origin|(.*-)?date");

  final Credentials credentials = new Credentials();

  /** Each distinct request, and how often it was made. */
  final Map<ImportedRequest, Integer> weights = new LinkedHashMap<>();

  /** The same, without the times that the browser was only following a redirect. */
  final Map<ImportedRequest, Integer> unredirectedWeights = new LinkedHashMap<>();

  /** What could not be carried over. */
  final List<String> notices = new ArrayList<>();

  boolean hasRedirects;
  private int skipped;
  private final Map<List<Object>, ImportedRequest> firsts = new HashMap<>();

  /** The URLs that redirects have named, and that no entry has asked for since. */
  private final List<String> awaited = new ArrayList<>();

  Recording(Input input, Predicate<String> wanted) {
    HarReader.read(input, wanted, this::add);
    if (skipped > 0) {
      notices.add(
          "entries left out, as they open a WebSocket or are not http or https: " + skipped);
    }
  }

  private void add(HarEntry entry) {
    Url url;
    try {
      url = Url.parseHttp(entry.url());
      RawTarget.of(entry.method(), url.shown(), 0);
    } catch (IllegalArgumentException e) {
      skipped++;
      return;
    }
    if (entry.leavesHttp()) {
      skipped++;
      return;
    }
    ImportedRequest request = request(entry, url);
    Map<String, String> telling = new HashMap<>(request.headers());
    telling.keySet().removeIf(name -> INCIDENTAL.matcher(name).matches());
    ImportedRequest first =
        firsts.computeIfAbsent(
            List.of(request.method(), request.origin(), request.path(), request.body(), telling),
            absent -> request);
    weights.merge(first, 1, Integer::sum);
    if (!awaited.remove(address(url))) {
      unredirectedWeights.merge(first, 1, Integer::sum);
    }
    if (!entry.redirect().isEmpty()) {
      hasRedirects = true;
      try {
        awaited.add(address(url.resolve(entry.redirect())));
      } catch (IllegalArgumentException e) {
        // No entry that is imported can be at such a place.
      }
    }
  }

  private static String address(Url url) {
    return url.scheme() + url.host() + ":" + url.port() + url.path();
  }

  private ImportedRequest request(HarEntry entry, Url url) {
    Map<String, String> headers = new LinkedHashMap<>();
    for (JsonNode header : entry.request().path("headers")) {
      String name = HarEntry.text(header.path("name"));
      if (HeaderBlock.isToken(name)
          && !BROWSER_ONLY.matcher(name.toLowerCase(Locale.ROOT)).matches()) {
        headers.merge(
            HeaderBlock.canonical(name),
            credentials.header(
                name, HarEntry.text(header.path("value")).replaceAll("\\p{Cntrl}", " ")),
            (a, b) -> a.equals(b) ? a : a + ", " + b);
      }
    }
    HarBody body = HarBody.of(entry);
    if (!body.doubt().isEmpty()) {
      notices.add(entry + ": " + body.doubt());
    }
    if (!body.text().isEmpty() && !body.type().isEmpty()) {
      headers.put("Content-Type", TemplateText.of(body.type().replaceAll("\\p{Cntrl}", " ")));
    }
    return new ImportedRequest(
        entry.method(),
        url.scheme()
            + "://"
            + (url.credentials().isEmpty() ? "" : credentials.userInfo(url.credentials()))
            + url.authority(),
        credentials.hide(url.path()),
        headers,
        credentials.hide(body.text()));
  }
}
