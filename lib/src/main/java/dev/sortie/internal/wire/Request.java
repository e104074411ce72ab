package dev.sortie.internal.wire;

import dev.sortie.internal.text.Url;
import dev.sortie.target.Target;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A target made ready for any protocol, once, and then shared by all loops. */
public final class Request {
  /** The header that carries each request's number, which protocols add. */
  public static final String SEQ_HEADER = "X-Sortie-Seq";

  private static final Set<String> IDEMPOTENT =
      Set.of("GET", "HEAD", "OPTIONS", "TRACE", "PUT", "DELETE");
  private static final Set<String> EXPECTS_BODY = Set.of("POST", "PUT", "PATCH");

  public final Target target;
  public final Url url;
  public final Origin origin;

  /** The Host header or, on HTTP/2, the authority. */
  public final String authority;

  /** All headers but the host, the number and those that frame the body. */
  public final List<Map.Entry<String, String>> headers;

  /** Whether the body goes out without a length. */
  public final boolean chunked;

  /** Whether gzip was asked for here rather than by the user, so that bodies are to be unpacked. */
  public final boolean unpacks;

  private volatile @Nullable Object prepared;

  /** Adds to a target what the settings call for. */
  public Request(Target target, Settings settings) {
    this.target = target;
    url = Url.parse(target.url());
    origin = new Origin(url);
    List<Map.Entry<String, String>> all = new ArrayList<>();
    Set<String> given = new HashSet<>();
    String host = url.authority();
    for (Map.Entry<String, List<String>> header : target.headers().entrySet()) {
      String name = header.getKey().toLowerCase(Locale.ROOT);
      given.add(name);
      for (String value : header.getValue()) {
        if (name.equals("host")) {
          host = value.isEmpty() ? host : value;
        } else if (!name.equals("content-length")
            && !name.equals("transfer-encoding")
            && !name.equalsIgnoreCase(SEQ_HEADER)) {
          all.add(Map.entry(header.getKey(), value));
        }
      }
    }
    if (!given.contains("user-agent")) {
      all.add(Map.entry("User-Agent", "Sortie"));
    }
    if (!given.contains("authorization") && !url.credentials().isEmpty()) {
      all.add(Map.entry("Authorization", url.basicAuthorization()));
    }
    // A range of a gzip stream cannot be unpacked.
    unpacks =
        settings.compression && !given.contains("accept-encoding") && !given.contains("range");
    if (unpacks) {
      all.add(Map.entry("Accept-Encoding", "gzip"));
    }
    if (!settings.name.isEmpty() && !given.contains("x-sortie-attack")) {
      all.add(Map.entry("X-Sortie-Attack", settings.name));
    }
    authority = host;
    headers = List.copyOf(all);
    chunked = (settings.chunked || given.contains("transfer-encoding")) && target.body().length > 0;
  }

  /** Whether sending it twice is as harmless as once, by RFC 9110 section 9.2.2. */
  public boolean isIdempotent() {
    return IDEMPOTENT.contains(target.method());
  }

  /** Whether a Content-Length goes out. */
  public boolean hasLength() {
    return !chunked && (target.body().length > 0 || EXPECTS_BODY.contains(target.method()));
  }

  /**
   * Returns a protocol's own immutable form of this request, making it on first use. Loops may race
   * to make it, which is harmless.
   */
  public <T> T prepared(Class<T> type, Function<Request, T> prepare) {
    Object form = prepared;
    if (!type.isInstance(form)) {
      form = prepare.apply(this);
      prepared = form;
    }
    return type.cast(form);
  }
}
